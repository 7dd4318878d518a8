package memorymap

import (
	"bytes"
	_ "embed"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"lcbgwd/olcb"
)

// The numbers and sizes of the fields that cdi.xml describes. A text's size counts its final zero.
const (
	windowPorts    = 8
	windowProblems = 8
	lineSize       = 128
	nameSize       = nameBytes + 1
	versionSize    = versionBytes + 1
	pageSize       = pageBytes + 1
	sentenceSize   = sentenceBytes + 1
)

//go:embed cdi.xml
var cdi string

// CDI returns the description of a Window, for the node that says this of itself.
func CDI(info olcb.NodeInfo) []byte {
	// The two must agree (CDI §5.1.1), and SNIP cuts long text.
	info, _ = olcb.ParseNodeInfo(info.Append(nil))
	escaped := func(s string) string {
		var b bytes.Buffer
		_ = xml.EscapeText(&b, []byte(s)) // A buffer takes everything.
		return b.String()
	}
	filled := strings.NewReplacer(
		"{manufacturer}", escaped(info.Manufacturer), "{model}", escaped(info.Model),
		"{hardware}", escaped(info.HardwareVersion), "{software}", escaped(info.SoftwareVersion),
	).Replace(cdi)
	return append([]byte(filled), 0)
}

// Window is what a configuration tool shows.
type Window struct {
	// Report gives the name, the version, the page and the problems.
	Report Report
	// Ports has a line for each port and listener, and Others one about the other gateways.
	Ports  []string
	Others string
	// Well and Problem are the two health events, or zero while those are off.
	Well, Problem olcb.EventID
}

// Bytes returns the memory that the CDI describes.
func (w Window) Bytes() []byte {
	r, data := w.Report.Bounded(), []byte{Version}
	field := func(s string, size int) {
		s = text(s, size-1)
		data = append(append(data, s...), make([]byte, size-len(s))...)
	}
	field(r.Name, nameSize)
	field(r.Version, versionSize)
	field(r.Page, pageSize)
	field(verdict(len(r.Problems)+r.Unlisted), lineSize)
	field(w.Others, lineSize)
	for _, p := range padded(r.Problems, windowProblems) {
		field(p.Summary, sentenceSize)
		field(p.Advice, sentenceSize)
	}
	ports := padded(w.Ports, windowPorts)
	if len(w.Ports) > windowPorts {
		ports[windowPorts-1] = fmt.Sprintf("%d more, which the status page shows", len(w.Ports)-windowPorts+1)
	}
	for _, line := range ports {
		field(line, lineSize)
	}
	return w.Problem.Append(w.Well.Append(data))
}

// padded returns a copy with exactly some length.
func padded[Item string | Problem](items []Item, length int) []Item {
	return slices.Concat(items, make([]Item, length))[:length]
}

func verdict(problems int) string {
	switch {
	case problems == 0:
		return "No problems at this gateway."
	case problems == 1:
		return "1 problem at this gateway."
	case problems <= windowProblems:
		return fmt.Sprintf("%d problems at this gateway.", problems)
	default:
		return fmt.Sprintf("%d problems at this gateway. The first %d are below, and the status page has all.", problems, windowProblems)
	}
}
