package frames

import "go.einride.tech/can"

// LCCBitrate is the bits a second of an LCC bus.
const LCCBitrate = 125_000

// Bits returns how long a frame holds the bus, in bit times: its fields, the stuff bits that their
// values cause, and the gap before the next frame (ISO 11898-1).
func Bits(frame *can.Frame) int {
	const (
		crcBits       = 15
		unstuffedTail = 1 + 2 + 7 + 3 // CRC delimiter, acknowledgement, end of frame, intermission
		// The header is filled up to whole bytes with bits that cause no stuffing, and end recessive.
		filler = 0b10101
	)
	// The header runs from the start bit, a zero, to the length.
	header, headerBits := uint64(frame.ID&can.MaxID), 19
	if frame.IsExtended {
		id := uint64(frame.ID)
		header, headerBits = id>>18<<20|0b11<<18|id&(1<<18-1), 39
	}
	header = header<<7 | uint64(frame.Length&0xF)
	data := frame.Data[:min(frame.Length, can.MaxDataLength)]
	if frame.IsRemote {
		header, data = header|1<<6, nil
	}
	var crc uint16
	var line stuffing
	for shift := headerBits &^ 7; shift >= 0; shift -= 8 {
		crc = addToCRC(crc, byte(header>>shift))
		line.send(byte((filler<<headerBits | header) >> shift))
	}
	for _, b := range data {
		crc = addToCRC(crc, b)
		line.send(b)
	}
	line.send(byte(crc >> 7))
	line.send(byte(crc<<1 | ^crc&1))
	return headerBits + 8*len(data) + crcBits + line.stuffBits + unstuffedTail
}

// Both tables take a byte at a time, since every frame on a bus is measured.
var (
	crcTable      = makeCRCTable()
	stuffingTable = makeStuffingTable()
)

func addToCRC(crc uint16, b byte) uint16 { return (crc<<8 ^ crcTable[byte(crc>>7)^b]) & 0x7FFF }

func makeCRCTable() (table [256]uint16) {
	const polynomial = 0x4599
	for b := range table {
		crc := uint16(b) << 7
		for range 8 {
			crc = (crc<<1 ^ crc>>14*polynomial) & 0x7FFF
		}
		table[b] = crc
	}
	return table
}

// run is how many equal bits have just been sent, times two, plus their value.
type run uint8

const longestRun = 5

type stuffing struct {
	run       run
	stuffBits int
}

type stuffingStep struct {
	next      run
	stuffBits uint8
}

func (s *stuffing) send(b byte) {
	step := stuffingTable[s.run][b]
	s.run, s.stuffBits = step.next, s.stuffBits+int(step.stuffBits)
}

func makeStuffingTable() (table [2 * longestRun][256]stuffingStep) {
	for start := range table {
		for b := range table[start] {
			length, level, stuffBits := start/2, start%2, uint8(0)
			for shift := 7; shift >= 0; shift-- {
				if bit := b >> shift & 1; bit != level {
					level, length = bit, 0
				}
				length++
				if length == longestRun {
					level, length, stuffBits = level^1, 1, stuffBits+1
				}
			}
			table[start][b] = stuffingStep{run(2*length + level), stuffBits}
		}
	}
	return table
}
