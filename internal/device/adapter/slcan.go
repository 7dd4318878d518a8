package adapter

import (
	"bytes"
	"slices"

	"go.einride.tech/can"
)

// Command is a line for an slcan adapter, with its end.
type Command string

// The commands, but for the bitrate's.
const (
	SLCANOpen  Command = "O\r"
	SLCANClose Command = "C\r"
	// SLCANStatus asks for the error flags, which a Lawicel tells in no other way.
	SLCANStatus Command = "F\r"
	// SLCANVersion asks the firmware what it is.
	SLCANVersion Command = "V\r"
	// SLCANRetransmit is for a firmware whose Version is OneShot. To others, A means something else.
	SLCANRetransmit Command = "A1\r"
	// SLCANClearOverrun is USBtin's, whose flag for an overrun stays set when it is read.
	SLCANClearOverrun Command = "f2\r"
	// SLCANEnd ends a line that was cut short.
	SLCANEnd Command = "\r"
)

// slcanBitrates are those of the commands S0 to S8.
var slcanBitrates = []uint32{10_000, 20_000, 50_000, 100_000, 125_000, 250_000, 500_000, 800_000, 1_000_000}

// SLCANBitrate sets a bitrate that CheckBitrate has passed.
func SLCANBitrate(bitrate uint32) Command {
	return Command([]byte{'S', byte('0' + slices.Index(slcanBitrates, bitrate)), '\r'})
}

func appendSLCAN(text []byte, frame can.Frame) []byte {
	letters, digits := "tr", 3
	if frame.IsExtended {
		letters, digits = "TR", 8
	}
	length := '0' + min(frame.Length, can.MaxDataLength)
	if frame.IsRemote {
		return append(appendHex(append(text, letters[1]), frame.ID, digits), length, '\r')
	}
	return append(appendData(append(appendHex(append(text, letters[0]), frame.ID, digits), length), frame), '\r')
}

const (
	// An adapter may have been told to put a time after each frame, and remembers that.
	slcanTimeDigits = 4
	// weActVersion begins the version of a WeAct USB2CANFD, which is longer than any frame.
	weActVersion = "WeAct"
	longestLine  = len("WeAct Studio V255.255.255.255_12345678")
)

type slcanDecoder struct {
	line   [longestLine]byte
	length int
	// overlong is set while the rest of a line that does not fit is skipped.
	overlong bool
}

func (d *slcanDecoder) Decode(text []byte) (Token, []byte) {
	for i, c := range text {
		switch {
		case c == '\a':
			// It has no line end, and may fall inside a frame's line.
			return Token{Kind: Refused}, text[i+1:]
		case c == '\n' && d.length == 0:
		case c == '\r':
			line, skipped := d.line[:d.length], d.overlong
			d.length, d.overlong = 0, false
			if !skipped {
				return parseSLCAN(line), text[i+1:]
			}
		case d.overlong:
		case d.length == len(d.line):
			d.overlong = true
			return Token{Kind: Malformed}, text[i+1:]
		default:
			d.line[d.length] = c
			d.length++
		}
	}
	return Token{}, nil
}

func parseSLCAN(line []byte) Token {
	if text := string(line); text == "" || text == "z" || text == "Z" {
		return Token{Kind: Accepted}
	}
	if bytes.HasPrefix(line, []byte(weActVersion)) {
		return Token{Kind: Version, OneShot: true}
	}
	token, valid := Token{Kind: Report}, false
	switch line[0] {
	case 'T', 'R', 't', 'r':
		token.Kind = Frame
		token.Frame, valid = parseSLCANFrame(line)
	case 'e':
		token.Frame, valid = parseSLCANErrors(line[1:])
	case 's':
		token.Frame, valid = parseSLCANState(line[1:])
	case 'F':
		flags, isHex := parseHex(line[1:])
		token, valid = Token{Kind: Flags, Flags: StatusFlags(flags)}, isHex && len(line) == len("F00")
	case 'V':
		token.Kind, valid = Version, true
	}
	if !valid {
		return Token{Kind: Malformed}
	}
	return token
}

func parseSLCANFrame(line []byte) (frame can.Frame, valid bool) {
	frame.IsExtended, frame.IsRemote = line[0] == 'T' || line[0] == 'R', line[0] == 'R' || line[0] == 'r'
	end, largest := len("t123"), uint32(can.MaxID)
	if frame.IsExtended {
		end, largest = len("T12345678"), can.MaxExtendedID
	}
	if len(line) <= end {
		return frame, false
	}
	frame.ID, valid = parseHex(line[1:end])
	length, rest := line[end]-'0', line[end+1:]
	dataDigits := 2 * int(length)
	if frame.IsRemote {
		dataDigits = 0
	}
	if len(rest) == dataDigits+slcanTimeDigits {
		_, timed := parseHex(rest[dataDigits:])
		rest, valid = rest[:dataDigits], valid && timed
	}
	valid = valid && frame.ID <= largest && length <= can.MaxDataLength && len(rest) == dataDigits && parseData(rest, &frame)
	frame.Length = length
	return frame, valid
}
