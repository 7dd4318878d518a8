package adapter

import (
	"errors"

	"go.einride.tech/can"

	"lcbgwd/internal/lcc/gridconnect"
)

// Form is a way of writing frames as text.
type Form uint8

// The forms.
const (
	GridConnect Form = iota
	// MERG is GridConnect with each header laid out as in a PIC's registers.
	MERG
	// SLCAN is Lawicel's, which also has commands.
	SLCAN
	forms
)

func (f Form) String() string {
	return [forms]string{"plain GridConnect", "MERG's GridConnect", "slcan"}[f]
}

// Append appends a frame. Nothing follows GridConnect's semicolon: some adapters stall on a line end.
func (f Form) Append(text []byte, frame can.Frame) []byte {
	switch f {
	case MERG:
		return appendMERG(text, frame)
	case SLCAN:
		return appendSLCAN(text, frame)
	default:
		text = gridconnect.Append(text, gridconnect.Plain(frame))
		return text[:len(text)-1]
	}
}

// Token is one thing that an adapter has said.
type Token struct {
	Kind TokenKind
	// Frame is set for a Frame, and for a Report as a Linux error frame.
	Frame can.Frame
	// Flags is set for the kind of that name.
	Flags StatusFlags
	// OneShot is set for the Version of a firmware that sends each frame only once, until it is given
	// SLCANRetransmit.
	OneShot bool
}

// TokenKind says what a token is.
type TokenKind uint8

// Only slcan has the kinds after Malformed.
const (
	// Incomplete means that all the text is used.
	Incomplete TokenKind = iota
	Frame
	Malformed
	// Accepted and Refused answer a command or a frame.
	Accepted
	Refused
	// Report is an error or a state that the adapter tells unasked.
	Report
	// Flags answers SLCANStatus.
	Flags
	// Version answers SLCANVersion. The answers of some firmware are Malformed instead.
	Version
)

// Decoder reads tokens from text that may be split anywhere.
type Decoder interface {
	Decode(text []byte) (token Token, rest []byte)
}

// NewDecoder returns a decoder for one opening of a line.
func (f Form) NewDecoder() Decoder {
	switch f {
	case MERG:
		return &gridConnectDecoder{gridconnect.Decoder{RawHeaders: true}}
	case SLCAN:
		return &slcanDecoder{}
	default:
		return &gridConnectDecoder{}
	}
}

// gridConnectDecoder reads MERG's form if its text has RawHeaders, and otherwise the plain one.
type gridConnectDecoder struct{ text gridconnect.Decoder }

func (d *gridConnectDecoder) Decode(text []byte) (Token, []byte) {
	frame, rest, err := d.text.Decode(text)
	valid := err == nil
	if valid && d.text.RawHeaders {
		frame, valid = fromMERG(frame)
	}
	switch {
	case valid:
		return Token{Kind: Frame, Frame: frame}, rest
	case errors.Is(err, gridconnect.ErrIncomplete):
		return Token{}, rest
	default:
		return Token{Kind: Malformed}, rest
	}
}
