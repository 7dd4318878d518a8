package canlink

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"go.einride.tech/can"
)

// decodeAll returns each frame in the form that we send, and "bad" for each malformed one.
func decodeAll(pieces ...[]byte) (got []string) {
	var decoder GridConnectDecoder
	for _, text := range pieces {
		for len(text) > 0 {
			frame, rest, err := decoder.Decode(text)
			text = rest
			if err == nil {
				got = append(got, strings.TrimSuffix(string(AppendGridConnect(nil, frame)), "\n"))
			} else if errors.Is(err, ErrMalformed) {
				got = append(got, "bad")
			}
		}
	}
	return got
}

var gridConnectForms = map[string]string{
	":X195B4123N0102030405060708;":           ":X195B4123N0102030405060708;",
	":X19490123N;:X19490124N;":               ":X19490123N; :X19490124N;",
	":X19490123N;\r\n  :X19490124N;\n":       ":X19490123N; :X19490124N;",
	"OK\x00\xff;:x195b4abcn0a;":              ":X195B4ABCN0A;",
	":X702ABCN;":                             ":X00702ABCN;",
	":S123N;:S0123N01;:S7FFR;:X195B4123R;":   ":S123N; :S123N01; :S7FFR; :X195B4123R;",
	":SB020N0D;:S0B020N;":                    ":S581N0D; bad",
	":X195B4123N0G;:X1N;":                    "bad :X00000001N;",
	":X195B4123N012;:X1N;":                   "bad :X00000001N;",
	":X195B4123N010203040506070809;:X1N;":    "bad :X00000001N;",
	":X20000000N;:X119490123N;:S800N;:XN;::": "bad bad bad bad bad",
	":X195B4123N01:X1N;":                     "bad :X00000001N;",
	":X195B4123N01\n02;:Y1N;":                "bad bad",
}

func TestGridConnectFormsSplitAnywhere(t *testing.T) {
	for text, want := range gridConnectForms {
		for at := range len(text) {
			if got := strings.Join(decodeAll([]byte(text[:at]), []byte(text[at:])), " "); got != want {
				t.Errorf("%q split at %d gave %q, want %q", text, at, got, want)
			}
		}
	}
}

func TestGridConnectFields(t *testing.T) {
	const text = ":X195B4123N01FF;\n"
	want := can.Frame{ID: 0x195B4123, IsExtended: true, Length: 2, Data: can.Data{0x01, 0xFF}}
	if got, _, err := new(GridConnectDecoder).Decode([]byte(text)); got != want || string(AppendGridConnect(nil, want)) != text {
		t.Errorf("got %v, %v", got, err)
	}
}

// FuzzGridConnect checks that it does not matter how text is split, and that what is read survives
// being written and read again.
func FuzzGridConnect(f *testing.F) {
	for text := range gridConnectForms {
		f.Add([]byte(text), uint8(2))
	}
	f.Fuzz(func(t *testing.T, text []byte, size uint8) {
		whole := decodeAll(text)
		if split := decodeAll(slices.Collect(slices.Chunk(text, 1+int(size)))...); !slices.Equal(whole, split) {
			t.Fatalf("whole %q, split %q", whole, split)
		}
		frames := slices.DeleteFunc(whole, func(line string) bool { return line == "bad" })
		if again := decodeAll([]byte(strings.Join(frames, "\n"))); !slices.Equal(frames, again) {
			t.Fatalf("%q became %q", frames, again)
		}
	})
}
