package frames

import (
	"math/rand/v2"
	"testing"

	"go.einride.tech/can"
)

func TestAFrameOfZerosHasAStuffBitAfterEachFive(t *testing.T) {
	// Its 34 bits up to the end of the CRC are all zero, and 13 follow unstuffed.
	if got := Bits(&can.Frame{}); got != 34+6+13 {
		t.Errorf("got %d", got)
	}
}

func TestExtendedFramesLieBetweenNoStuffingAndTheWorst(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 10_000 {
		frame := can.Frame{ID: random.Uint32N(1 << 29), IsExtended: true, Length: uint8(random.UintN(9))}
		frame.Data.UnpackBigEndian(random.Uint64() & random.Uint64())
		stuffable := 54 + 8*int(frame.Length)
		if got := Bits(&frame); got < stuffable+13 || got > stuffable+(stuffable-1)/4+13 {
			t.Fatalf("%v has %d bits", frame, got)
		}
	}
}

// bitByBit follows ISO 11898-1 one bit at a time.
func bitByBit(frame *can.Frame) int {
	const unstuffedTail = 1 + 2 + 7 + 3 // CRC delimiter, acknowledgement, end of frame, intermission
	var remote uint32
	if frame.IsRemote {
		remote = 1
	}
	var line bitCounter
	line.send(0, 1)
	if frame.IsExtended {
		line.send(frame.ID>>18, 11)
		line.send(0b11, 2)
		line.send(frame.ID, 18)
	} else {
		line.send(frame.ID, 11)
	}
	line.send(remote, 1)
	line.send(uint32(frame.Length), 2+4)
	if !frame.IsRemote {
		for _, b := range frame.Data[:frame.Length] {
			line.send(uint32(b), 8)
		}
	}
	line.send(line.crc, 15)
	return line.bits + unstuffedTail
}

type bitCounter struct {
	bits, run  int
	level, crc uint32
}

func (c *bitCounter) send(value uint32, width int) {
	const crcPolynomial = 0x4599
	for shift := width - 1; shift >= 0; shift-- {
		bit := value >> shift & 1
		c.crc = (c.crc<<1 ^ (c.crc>>14^bit)*crcPolynomial) & 0x7FFF
		c.bits++
		if bit != c.level {
			c.level, c.run = bit, 0
		}
		c.run++
		if c.run == 5 {
			c.bits++
			c.level, c.run = bit^1, 1
		}
	}
}

func TestTheTablesCountAsTheStandardDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		frame := can.Frame{
			ID: random.Uint32() & random.Uint32() & can.MaxExtendedID, Length: uint8(random.UintN(9)),
			IsExtended: random.UintN(4) > 0, IsRemote: random.UintN(8) == 0,
		}
		if !frame.IsExtended {
			frame.ID &= can.MaxID
		}
		frame.Data.UnpackBigEndian(random.Uint64() | random.Uint64())
		if got, want := Bits(&frame), bitByBit(&frame); got != want {
			t.Fatalf("%v has %d bits, want %d", frame, got, want)
		}
	}
}
