package gridconnect

import (
	"strings"
	"testing"
)

// Package canlink has the tests of what is a frame and what is not, and the fuzz target.

func TestAStandardFrameIsWrittenAsItWasReadAndHasItsIDOnTheBus(t *testing.T) {
	for text, id := range map[string]uint32{
		":SB020N9000010001;": 0x581, ":SFFFFN0102030405060708;": 0x7FF, ":S0800R;": 0x040, ":S0020N;": 0x020, ":S581N0D;": 0x581,
	} {
		for at := range len(text) {
			var decoder Decoder
			_, _, _ = decoder.Decode([]byte(text[:at]))
			frame, _, err := decoder.Decode([]byte(text[at:]))
			again, onBus := strings.TrimSpace(string(Append(nil, frame))), Plain(frame)
			if err != nil || again != text || onBus.ID != id || onBus.Validate() != nil {
				t.Fatalf("%s split at %d is written as %s, and is %v on the bus (%v)", text, at, again, onBus, err)
			}
		}
	}
}
