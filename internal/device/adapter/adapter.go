// Package adapter knows the serial CAN adapters: their line settings, the forms of text that they
// speak, and how it shows when one is taken for another.
package adapter

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Name is a value of the configuration key "adapter".
type Name string

// Default is the adapter of a segment that names none.
const Default Name = "gridconnect"

// Model is one kind of adapter.
type Model struct {
	Name        Name
	Form        Form
	Baud        uint32
	FlowControl bool
	// hints are parts of a USB product name, in lower case with only letters and digits.
	hints []string
}

// Models lists every adapter. The line settings are those of JMRI and Bowties.
var Models = []Model{
	{Name: "lcc-buffer-usb", Form: GridConnect, Baud: 57600, hints: []string{"lccbuffer", "bufferlcc"}},
	{Name: "sprog-usb-lcc", Form: GridConnect, Baud: 460800, FlowControl: true, hints: []string{"usblcc"}},
	{Name: "sprog-pi-lcc", Form: GridConnect, Baud: 460800, FlowControl: true, hints: []string{"pilcc"}},
	{Name: "slcan", Form: SLCAN, Baud: 115200, hints: []string{"slcan", "canable", "cantact", "lawicel", "usbtin", "usb2canv1"}},
	{Name: "merg", Form: MERG, Baud: 115200, hints: []string{"merg", "canusb4"}},
	{Name: Default, Form: GridConnect, Baud: 57600},
}

// Find returns the model of a name. The empty name is the default.
func Find(name Name) (Model, bool) {
	name = cmp.Or(name, Default)
	i := slices.IndexFunc(Models, func(m Model) bool { return m.Name == name })
	if i < 0 {
		return Model{}, false
	}
	return Models[i], true
}

// Guess returns the adapter that a USB product name points to, or nothing. No USB ID is known for
// any of them.
func Guess(product string) Name {
	plain := strings.Map(func(r rune) rune {
		if (r < 'a' || r > 'z') && (r < '0' || r > '9') {
			return -1
		}
		return r
	}, strings.ToLower(product))
	for _, m := range Models {
		if slices.ContainsFunc(m.hints, func(hint string) bool { return strings.Contains(plain, hint) }) {
			return m.Name
		}
	}
	return ""
}

// Choices lists the names for a sentence, each in quotes.
func Choices() string {
	return namesWhere(func(Model) bool { return true })
}

func namesWhere(wanted func(Model) bool) string {
	var names []string
	for _, m := range Models {
		if wanted(m) {
			names = append(names, strconv.Quote(string(m.Name)))
		}
	}
	return either(names)
}

func either(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " or " + words[last]
	}
	return strings.Join(words, "")
}

// CheckBitrate says why the adapter cannot open its bus at a bitrate. Zero is LCC's.
func (m Model) CheckBitrate(bitrate uint32) error {
	if m.Form != SLCAN || bitrate == 0 || slices.Contains(slcanBitrates, bitrate) {
		return nil
	}
	var rates []string
	for _, rate := range slcanBitrates {
		rates = append(rates, strconv.FormatUint(uint64(rate), 10))
	}
	return fmt.Errorf("an slcan adapter cannot run at %d; write %s", bitrate, either(rates))
}
