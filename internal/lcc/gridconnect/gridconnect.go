// Package gridconnect reads and writes GridConnect, the text in which TCP clients and most serial
// adapters carry CAN frames: ":X195B4123N0102;" is an extended frame's header and two bytes of data.
package gridconnect

import (
	"bytes"
	"errors"

	"go.einride.tech/can"
)

const (
	hexDigits      = "0123456789ABCDEF"
	longestFrame   = len(":X12345678N0102030405060708;")
	extendedDigits = 8
	lowerCaseBit   = 0x20
	notHex         = 0xFF
)

// Append appends a frame as GridConnect text in upper case, with a newline.
func Append(text []byte, frame can.Frame) []byte {
	line := [longestFrame + 1]byte{':', 'X'}
	header, digits := frame.ID, extendedDigits
	if !frame.IsExtended {
		line[1], digits = 'S', 3
		if written, has := FourDigits(&frame); has {
			header, digits = uint32(written), 4
		}
	}
	end := 2
	for shift := 4 * (digits - 1); shift >= 0; shift -= 4 {
		line[end] = hexDigits[header>>shift&0xF]
		end++
	}
	line[end] = 'N'
	if frame.IsRemote {
		line[end] = 'R'
	}
	end++
	for _, b := range frame.Data[:min(frame.Length, can.MaxDataLength)] {
		line[end], line[end+1] = hexDigits[b>>4], hexDigits[b&0xF]
		end += 2
	}
	line[end], line[end+1] = ';', '\n'
	return append(text, line[:end+2]...)
}

// The results of Decode other than a frame.
var (
	// ErrIncomplete means that all the text is used, and the next frame needs more.
	ErrIncomplete = errors.New("the GridConnect frame is not complete yet")
	// ErrMalformed means that one frame was skipped.
	ErrMalformed = errors.New("malformed GridConnect frame")
)

// Decoder reads frames from text that may be split anywhere. It takes either case,
// short headers, and anything between frames. The zero value is ready to use.
//
// A standard frame from it may remember how it was written, and must go through Plain before its ID
// is used.
type Decoder struct {
	// RawHeaders makes a frame's ID the header as it stands, of any value, for a caller that knows
	// another layout. A header must then have all its digits: eight, or four for a standard frame.
	RawHeaders bool

	// started holds the beginning of a frame that the last text did not finish.
	started [longestFrame]byte
	length  int
}

// Decode returns the next frame, or ErrIncomplete or ErrMalformed, and the text that remains.
func (d *Decoder) Decode(text []byte) (frame can.Frame, rest []byte, err error) {
	carried := d.length
	var candidate []byte
	if carried > 0 {
		candidate = d.started[:carried+copy(d.started[carried:], text)]
	} else {
		// Most frames follow one newline, which is cheaper to step over than to search past.
		if len(text) > 0 && text[0] == '\n' {
			text = text[1:]
		}
		if len(text) == 0 || text[0] != ':' {
			start := bytes.IndexByte(text, ':')
			if start < 0 {
				return frame, nil, ErrIncomplete
			}
			text = text[start:]
		}
		candidate = text
	}
	used, err := d.parseFrame(candidate, &frame)
	d.length = 0
	if used == len(candidate) && errors.Is(err, ErrIncomplete) {
		d.length = copy(d.started[:], candidate)
		return can.Frame{}, nil, err
	}
	if err != nil {
		frame = can.Frame{}
	}
	return frame, text[max(used-carried, 0):], err
}

var hexValues = func() (values [256]byte) {
	for i := range values {
		values[i] = notHex
	}
	for value, digit := range []byte(hexDigits) {
		values[digit] = byte(value)
		if digit >= 'A' {
			values[digit|lowerCaseBit] = byte(value)
		}
	}
	return values
}()

// parseFrame reads text that starts with a colon. It stops before the first byte that does not
// belong, since that may be the next frame's colon.
func (d *Decoder) parseFrame(text []byte, frame *can.Frame) (used int, err error) {
	if len(text) < 2 {
		return len(text), ErrIncomplete
	}
	frame.IsExtended = text[1]|lowerCaseBit == 'x'
	if !frame.IsExtended && text[1]|lowerCaseBit != 's' {
		return 1, ErrMalformed
	}
	i := 2
	var id uint32
	for ; i < len(text) && i < 2+extendedDigits && hexValues[text[i]] != notHex; i++ {
		id = id<<4 | uint32(hexValues[text[i]])
	}
	if i == len(text) {
		return i, ErrIncomplete
	}
	frame.ID, frame.IsRemote = id, text[i]|lowerCaseBit == 'r'
	var valid bool
	switch digits := i - 2; {
	case frame.IsExtended && d.RawHeaders:
		valid = digits == extendedDigits
	case frame.IsExtended:
		valid = digits > 0 && id <= can.MaxExtendedID
	case d.RawHeaders:
		valid = digits == 4
	case digits == 4:
		frame.ID, valid = standardID(id), true
	default:
		valid = digits > 0 && id <= can.MaxID
	}
	if !valid || (!frame.IsRemote && text[i]|lowerCaseBit != 'n') {
		return i, ErrMalformed
	}
	length := 0
	for i++; i+1 < len(text) && length < can.MaxDataLength; i += 2 {
		high, low := hexValues[text[i]], hexValues[text[i+1]]
		if high|low == notHex {
			break
		}
		frame.Data[length] = high<<4 | low
		length++
	}
	frame.Length = uint8(length)
	switch {
	case i < len(text) && text[i] == ';':
		return i + 1, nil
	case i == len(text), i+1 == len(text) && length < can.MaxDataLength && hexValues[text[i]] != notHex:
		return len(text), ErrIncomplete
	default:
		return i, ErrMalformed
	}
}
