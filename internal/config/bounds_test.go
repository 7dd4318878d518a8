package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	"lcbgwd/internal/limits"
)

// numbered repeats a format with the numbers from 1.
func numbered(format string, count int) string {
	var text strings.Builder
	for i := range count {
		fmt.Fprintf(&text, format, i+1)
	}
	return text.String()
}

func TestAFilePastALimitIsRefusedWithTheLimit(t *testing.T) {
	const nested, long = ":2: is nested more than 8 deep…", ":2: has a key that is over 512 bytes…"
	for name, test := range map[string]struct{ file, want string }{
		"a dotted key":          {strings.Repeat("a.", 200_000) + "a = 1", nested},
		"a dotted heading":      {"[" + strings.Repeat("a.", 200_000) + "a]", nested},
		"inline tables":         {"a = " + strings.Repeat("{a=", 100_000), nested},
		"lists":                 {"a = " + strings.Repeat("[", 500_000), nested},
		"a mix":                 {"a.a = [{b = 1, a.a = [1, {a.a = [[]]}]}]", nested},
		"after awkward strings": {`a = ["\"", '\', """ "" \""""", '''#'''', ` + strings.Repeat("[", 9), nested},
		"a long heading":        {"[" + strings.Repeat("a", 500_000) + "]\n" + numbered("k%d=1\n", 50_000), long},
		"keys":                  {numbered("k%d=1\n", 100_000), ":65538: has more than 65536 keys…"},
		"segments":              {numbered("[segment.s%d]\nlisten = 0\n", 20_000), ":2050: segment: there are 20000 segments, and the most is 1024…"},
	} {
		t.Run(name, func(t *testing.T) { expectFaults(t, faultsOf("\n"+test.file), "f.toml"+test.want) })
	}
}

func TestAFileAtTheLimitsLoads(t *testing.T) {
	brackets := strings.Repeat("[{.", 20)
	config, _ := mustParse(t, "name = '"+brackets+"' # "+brackets+"\n"+numbered("[segment.s%d]\nlisten = 0\n", limits.Segments-1)+
		"[segment."+strings.Repeat("n", limits.FileKeyBytes-len("segment"))+"]")
	if len(config.Settings.Segments) != limits.Segments || config.Settings.Name != brackets {
		t.Errorf("%d segments, and the name %q", len(config.Settings.Segments), config.Settings.Name)
	}
}

func TestOnlyTheFirstFaultsAreListed(t *testing.T) {
	faults := faultsOf(numbered("k%d = 1\n", 5000))
	if len(faults) != limits.FileFaults+1 {
		t.Fatalf("%d faults", len(faults))
	}
	expectFaults(t, faults[limits.FileFaults-1:], "f.toml:100: k100: unknown key…", "f.toml:101: has more than 100 faults…")
}

// The limits hold only if the outline finds the same keys as the library.
func FuzzOutlineAgreesWithTheLibrary(f *testing.F) {
	f.Add(everyKey)
	f.Add("a = \"\"\"\n[b]\nc = \\\"\"\"\"\"\n'd=' = {e = [{f = 1}, [2]], # g = 1\n \"h\".i = '''j''''',}\n[[k.l]]\nm = {}\nn = 1.5")
	f.Fuzz(func(t *testing.T, file string) {
		text, _ := decode([]byte(file))
		file = strings.Join(text.lines, "\n")
		places, err := outline(file)
		if err != nil {
			return
		}
		meta, err := toml.Decode(file, new(map[string]any))
		if err == nil && len(places) != len(meta.Keys()) {
			t.Errorf("%d places for the keys %v", len(places), meta.Keys())
		}
	})
}

// Each shape is read at two sizes, the larger near a limit. Linear time gives both the same MB/s.
func BenchmarkLargeFiles(b *testing.B) {
	for name, shape := range map[string]func(count int) string{
		"unknown keys": func(count int) string { return numbered("k%d=1\n", count/2) },
		"uplinks":      func(count int) string { return "openlcb_tcp.connect = [" + numbered("'h%d',\n", count) + "]" },
		"bad ranges":   func(count int) string { return "allow = [" + numbered("\"\\t%d\",\n", count) + "]" },
		"segments": func(count int) string {
			return numbered("[segment.s%d]\nserial = '/dev/s%[1]d'\nlisten = %[1]d\n"+strings.Repeat("#\n", 450), count/100)
		},
		"the largest keys": func(count int) string {
			return "[" + strings.Repeat("n", 490) + "]\n" + numbered("k%d.a.a.a.a.a.a=1\n", count/10)
		},
	} {
		for _, count := range []int{10_000, 90_000} {
			file := []byte(shape(count))
			b.Run(fmt.Sprint(name, "/", count), func(b *testing.B) {
				b.SetBytes(int64(len(file)))
				for b.Loop() {
					_, _, _ = parse("f.toml", file)
				}
			})
		}
	}
}
