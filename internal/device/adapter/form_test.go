package adapter

import (
	"slices"
	"strings"
	"testing"

	"go.einride.tech/can"

	"lcbgwd/internal/lcc/gridconnect"
)

var (
	event    = can.Frame{ID: 0x195B4123, IsExtended: true, Length: 8, Data: can.Data{1, 2, 3, 4, 5, 6, 7, 0xAB}}
	empty    = can.Frame{ID: 0x10700FFF, IsExtended: true}
	standard = can.Frame{ID: 0x581, Length: 1, Data: can.Data{0x0D}}
	remote   = can.Frame{ID: 0x195B4123, IsExtended: true, IsRemote: true}
)

// tokens decodes text in pieces of one size.
func tokens(form Form, text string, size int) (all []Token) {
	decoder := form.NewDecoder()
	for piece := range slices.Chunk([]byte(text), size) {
		for len(piece) > 0 {
			var token Token
			token, piece = decoder.Decode(piece)
			if token.Kind != Incomplete {
				all = append(all, token)
			}
		}
	}
	return all
}

func expectTokens(t *testing.T, form Form, text string, want ...Token) {
	t.Helper()
	for size := 1; size <= len(text); size++ {
		if got := tokens(form, text, size); !slices.Equal(got, want) {
			t.Fatalf("%v %q in pieces of %d: got %v, want %v", form, text, size, got, want)
		}
	}
}

// The texts are as JMRI writes GridConnect and MERG's form, and as Linux writes slcan.
func TestEachFormWritesAndReadsItsText(t *testing.T) {
	for frame, texts := range map[can.Frame][forms]string{
		event:    {":X195B4123N01020304050607AB;", ":XCACB4123N01020304050607AB;", "T195B4123801020304050607AB\r"},
		empty:    {":X10700FFFN;", ":X83880FFFN;", "T10700FFF0\r"},
		standard: {":S581N0D;", ":SB020N0D;", "t58110D\r"},
		remote:   {":X195B4123R;", ":XCACB4123R;", "R195B41230\r"},
	} {
		for form := range forms {
			if got := string(form.Append([]byte("-"), frame)); got != "-"+texts[form] {
				t.Errorf("%v: got %q, want %q", form, got, texts[form])
			}
			read := Token{Kind: Frame, Frame: frame}
			if form == MERG && frame == standard {
				read.Frame = gridconnect.WithFourDigits(frame, 0xB020)
			}
			expectTokens(t, form, texts[form]+texts[form], read, read)
		}
	}
}

func TestMERGSkipsWhatIsNoFrameOfItsOwn(t *testing.T) {
	const good = ":X83880FFFN;"
	expectTokens(t, MERG, "noise;\r\n:x839c0fffn; ", Token{Kind: Frame, Frame: empty})
	for _, bad := range []string{
		":;", ":X;", ":X83880FFF;", ":X8388", ":X3880FFFN;", ":S581N;", ":Y8380N;", ":X83880FFGN;", ":X83880FFFQ;", ":X83880FFFN1;",
		":X83880FFFN0G;", ":X83880FFFN010203040506070809;", ":SB020N010203040506070809;", ":X83800FFFN;", ":X195B4123N;",
	} {
		expectTokens(t, MERG, bad+good, Token{Kind: Malformed}, Token{Kind: Frame, Frame: empty})
	}
}

func TestSLCANReadsRepliesAndSkipsWhatIsNoFrame(t *testing.T) {
	const good = "T10700FFF0\r"
	accepted, refused := Token{Kind: Accepted}, Token{Kind: Refused}
	expectTokens(t, SLCAN, "\rz\rZ\r\aT1070\a0fff0\r\nT10700FFF0EA5F\r", accepted, accepted, accepted, refused, refused, Token{Kind: Frame, Frame: empty}, Token{Kind: Frame, Frame: empty})
	expectTokens(t, SLCAN, "V1013\rWeAct Studio V1.0.0.13_bb264e71\rFA4\r", Token{Kind: Version}, Token{Kind: Version, OneShot: true}, Token{Kind: Flags, Flags: 0xA4})
	expectTokens(t, SLCAN, "r1238\r", Token{Kind: Frame, Frame: can.Frame{ID: 0x123, IsRemote: true, Length: 8}})
	for _, bad := range []string{
		"T", "T10700FFF", "T20000000" + "0", "t8000", "T10700FFF9010203040506070809", "T10700FFF2AA", "T10700FFF1AABB", "T10700FFF1AG",
		"T10700FFF/", "T10700FFF0EA5G", "R10700FFF1AA", "F1", "F100", "e2a", "e1x", "e0", "sp12800", "sx000000", "sp-01128",
		strings.Repeat("T", 100),
	} {
		expectTokens(t, SLCAN, bad+"\r"+good, Token{Kind: Malformed}, Token{Kind: Frame, Frame: empty})
	}
}

// The classes and details are those of linux/can/error.h.
func TestSLCANReportsBecomeErrorFrames(t *testing.T) {
	frame := func(class uint32, data ...byte) can.Frame {
		f := can.Frame{ID: class, Length: 8}
		copy(f.Data[:], data)
		return f
	}
	for text, want := range map[string]can.Frame{
		"e1a": frame(0x20), "e3bcO": frame(0x0C, 0, 0x02, 0x08, 0x08), "e1o": frame(0x04, 0, 0x01),
		"sp000128": frame(0x04, 0, 0x20), "sp130000": frame(0x04, 0, 0x10), "sw000096": frame(0x04, 0, 0x08),
		"sa057033": frame(0x04, 0, 0x40), "sb256256": frame(0x40),
	} {
		expectTokens(t, SLCAN, text+"\r", Token{Kind: Report, Frame: want})
	}

	type poll struct {
		found, stayed StatusFlags
		want          can.Frame
	}
	overrun, passive, active := frame(0x04, 0, 0x01), frame(0x04, 0, 0x20), frame(0x04, 0, 0x40)
	for name, polls := range map[string][]poll{
		"flags that reading clears": {
			{}, {found: 0x40}, {0xA4, 0, passive}, {0x80, 0x80, frame(0x80)}, {0x24, 0, active}, {}, {0x0A, 0, frame(0x04, 0, 0x03)}, {0x08, 0, overrun},
		},
		"flags that stay":             {{}, {0x08, 0x08, overrun}, {found: 0x08, stayed: 0x08}, {0x2C, 0x2C, passive}, {found: 0x2C, stayed: 0x2C}, {0x08, 0x08, active}},
		"flags that never change":     {{found: 0x12, stayed: 0x12}, {found: 0x12, stayed: 0x12}},
		"a dead bus from the opening": {{0x24, 0x24, passive}},
	} {
		history := NewFlagHistory(polls[0].found)
		for i, p := range polls {
			if got := history.Report(p.found, p.stayed); got != p.want {
				t.Errorf("%s, poll %d: got %v, want %v", name, i, got, p.want)
			}
		}
	}
}

func TestSLCANHasNineBitrates(t *testing.T) {
	slcan, _ := Find("slcan")
	for bitrate, want := range map[uint32]Command{10_000: "S0\r", 125_000: "S4\r", 1_000_000: "S8\r"} {
		if got := SLCANBitrate(bitrate); got != want || slcan.CheckBitrate(bitrate) != nil {
			t.Errorf("%d gives %q", bitrate, got)
		}
	}
	if plain, _ := Find(""); slcan.CheckBitrate(83_333) == nil || plain.CheckBitrate(83_333) != nil {
		t.Error("only slcan sets the bitrate, and it has no command for this one")
	}
}

func FuzzMERG(f *testing.F) {
	f.Add(":XCACB4123N0102030405060708;\r\n:SB020N0D;:X195B4123R;:X", uint8(3))
	f.Fuzz(func(t *testing.T, text string, size uint8) { checkDecoder(t, MERG, text, size, ";") })
}

func FuzzSLCAN(f *testing.F) {
	f.Add("T195B412380102030405060708\rz\r\at1231AA00FF\rR195B41232\re2ao\rsp000128\rFA4\rT1", uint8(3))
	f.Fuzz(func(t *testing.T, text string, size uint8) { checkDecoder(t, SLCAN, text, size, "\r") })
}

// checkDecoder wants the same tokens however the text is split, only frames that can be written and
// read again, and the next frame read whatever came before.
func checkDecoder(t *testing.T, form Form, text string, size uint8, end string) {
	text += end + string(form.Append(nil, event))
	whole := tokens(form, text, len(text))
	if split := tokens(form, text, int(size)+1); !slices.Equal(whole, split) || whole[len(whole)-1] != (Token{Kind: Frame, Frame: event}) {
		t.Fatalf("whole %v, split %v", whole, split)
	}
	for _, token := range whole {
		if token.Kind != Frame {
			continue
		}
		frame := gridconnect.Plain(token.Frame)
		again := tokens(form, string(form.Append(nil, token.Frame)), 64)
		if err := frame.Validate(); err != nil || len(again) != 1 || gridconnect.Plain(again[0].Frame) != frame {
			t.Fatalf("%v reads again as %v (%v)", token, again, err)
		}
	}
}
