package adapter

import (
	"fmt"
	"slices"
	"strconv"

	"lcbgwd/internal/lcc/gridconnect"
)

const (
	// Noise can look like one frame of some form, and a line that is opened late starts inside one.
	framesOfAnotherForm = 2
	unreadableBytes     = 96
)

// Reader decodes what an adapter sends. If that makes no sense, it finds out why, from the text that
// has come since it last did.
type Reader struct {
	model    Model
	baud     uint32
	decoders [forms]Decoder
	unread
}

type unread struct {
	frames [forms]int
	// narrow counts the bytes with a level that lasts for one bit.
	bytes, narrow, printable int
}

// NewReader follows one opening of a line.
func NewReader(model Model, baud uint32) *Reader {
	r := &Reader{model: model, baud: baud}
	for form := range forms {
		r.decoders[form] = form.NewDecoder()
	}
	return r
}

// Decode implements Decoder.
func (r *Reader) Decode(text []byte) (Token, []byte) {
	token, rest := r.decoders[r.model.Form].Decode(text)
	// A standard frame with four digits passes, but from a plain adapter it points to MERG's form.
	_, fourDigits := gridconnect.FourDigits(&token.Frame)
	switch used := len(text) - len(rest); {
	case token.Kind == Incomplete, token.Kind == Malformed, token.Kind == Frame && fourDigits && r.model.Form != MERG:
		r.examine(text[:used])
	case token.Kind == Refused:
		// Noise has this one byte too, so it proves nothing.
		r.examine(text[:used-1])
	default:
		r.unread = unread{}
	}
	return token, rest
}

func (r *Reader) examine(text []byte) {
	// The counts must not wrap on a 32-bit Pi, and the verdict is long in by then.
	const enough = 1 << 20
	if r.bytes > enough {
		return
	}
	for _, b := range text {
		r.bytes++
		if hasNarrowPulse(b) {
			r.narrow++
		}
		if (b >= ' ' && b <= '~') || b == '\r' || b == '\n' {
			r.printable++
		}
	}
	for form, decoder := range r.decoders {
		for rest := text; len(rest) > 0 && Form(form) != r.model.Form; {
			var token Token
			token, rest = decoder.Decode(rest)
			if token.Kind == Frame {
				r.frames[form]++
			}
		}
	}
}

// hasNarrowPulse reports whether one of a byte's inner bits differs from both of its neighbours.
// That cannot come from a sender at half the speed or less.
func hasNarrowPulse(b byte) bool {
	const innerBits = 0b0111_1110
	return (b^b<<1)&(b^b>>1)&innerBits != 0
}

// Mismatch returns what follows the port's name in a problem's summary, and the advice. Both are
// empty if nothing seems wrong.
func (r *Reader) Mismatch() (summary, advice string) {
	for form := range forms {
		if r.frames[form] >= framesOfAnotherForm {
			return fmt.Sprintf("speaks %v, and the segment is set for %v", form, r.model.Form),
				"Set adapter = " + namesWhere(func(model Model) bool { return model.Form == form }) + " in the segment, and reload."
		}
	}
	switch {
	case r.bytes < unreadableBytes:
		return "", ""
	case r.printable > r.bytes*9/10:
		return "sends text that is no CAN frames", "Check that serial names the right device: lcbgwd ports lists them. " +
			"The adapters that the gateway knows are " + Choices() + "."
	}
	return fmt.Sprintf("sends bytes that are no text, which points to another speed than %d baud", r.baud), r.speedAdvice()
}

func (r *Reader) speedAdvice() string {
	slower := r.narrow < r.bytes/10
	likely := func(model Model) bool { return model.Baud != r.baud && (model.Baud < r.baud) == slower }
	if likely(r.model) {
		return fmt.Sprintf("Remove baud from the segment, and reload: adapter = %q runs at %d.", r.model.Name, r.model.Baud)
	}
	var speeds []uint32
	for _, model := range Models {
		if likely(model) {
			speeds = append(speeds, model.Baud)
		}
	}
	if len(speeds) == 0 {
		return "Set baud in the segment to the speed in the adapter's manual, and reload."
	}
	slices.Sort(speeds)
	var choices []string
	for _, speed := range slices.Compact(speeds) {
		names := namesWhere(func(model Model) bool { return model.Baud == speed })
		choices = append(choices, "baud = "+strconv.FormatUint(uint64(speed), 10)+" (adapter = "+names+")")
	}
	return "Try " + either(choices) + " in the segment, and reload."
}
