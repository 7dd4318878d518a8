package config

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"lcbgwd/internal/limits"
)

// expectFaults compares with patterns in which … stands for any text.
func expectFaults(t *testing.T, got Faults, patterns ...string) {
	t.Helper()
	if len(got) != len(patterns) {
		t.Fatalf("got %q, want %q", []Fault(got), patterns)
	}
	for i, pattern := range patterns {
		expression := "^" + strings.ReplaceAll(regexp.QuoteMeta(pattern), "…", ".*") + "$"
		if !regexp.MustCompile(expression).MatchString(got[i].String()) {
			t.Errorf("got  %s\nwant %s", got[i], pattern)
		}
	}
}

func faultsOf(file string) Faults {
	_, _, err := parse("f.toml", []byte(file))
	faults, _ := errors.AsType[Faults](err)
	return faults
}

func TestFaultNamesLineKeyAndMend(t *testing.T) {
	const main = "[segment.main]\n"
	for file, want := range map[string]string{
		// Keys and sections
		main + "lisen = 1":                `:2: segment.main.lisen: unknown key; did you mean "listen"?`,
		main + "listen = 1\nListen = 2":   `:3: segment.main.Listen: unknown key; did you mean "listen"?`,
		main + "port = 1":                 `:2: segment.main.port: unknown key; did you mean "listen"?`,
		main + "colour = 1":               `:2: segment.main.colour: unknown key; the keys here are can, bitrate, …`,
		main + "\nname = 'a'":             `:3: segment.main.name: belongs at the top of the file…`,
		"can = 'can0'":                    `:1: can: unknown key here; put "can" under a segment's heading…`,
		"\n[segments.main]\nlisten = 1":   `:2: segments: unknown section; did you mean "segment"?`,
		"[HTTP]\nlisten = 1":              `:1: HTTP: unknown section; did you mean "http"?`,
		"[yard]\nlisten = 1":              `:1: yard: unknown section; write [segment.yard] for a segment…`,
		"[segment]\ncan = 'can0'":         `:2: segment.can: this segment has no name; write [segment.main]…`,
		"[[segment]]\ncan = 'can0'":       `:1: segment: …in single brackets: [segment.main]`,
		"[[segment.main]]\ncan = 'can0'":  `:1: segment.main: must be a section; write [segment.main], in single brackets…`,
		"http = 8080":                     `:1: http: must be a section…`,
		"[segment.'']\nlisten = 1":        `:1: segment."": a segment needs a name…`,
		"\nsegment.a = {lisen = 1}":       `:2: segment.a.lisen: unknown key; did you mean "listen"?`,
		"":                                `: opens nothing; add a port…`,
		"name = 'a'\n" + main + "[http]":  `: opens nothing; add a port…`,
		"{\\rtf1\\ansi name = 'a'}":       `: is not plain text…`,
		"PK\x03\x04\x14\x00\x00\x00":      `: is not plain text…`,
		"allow = []\nhttp.listen = 12080": `:1: allow: an empty list could mean no one or the default…`,

		// Values
		"node_id = '00.00.00.00.00.00'":                     `:1: node_id: zero is no node's ID…`,
		"node_id = '05.01.01.01.8C'":                        `:1: node_id: …has 5 bytes and needs 6…`,
		"node_id = 501010118000":                            `:1: node_id: is 501010118000; write six hexadecimal bytes in quotes…`,
		"name = '" + strings.Repeat("n", 63) + "'":          `:1: name: is 63 bytes long and a node has room for 62…`,
		"description = '" + strings.Repeat("é", 32) + "'":   `:1: description: is 64 bytes long and a node has room for 63…`,
		`name = "a\tb"`:                                     `:1: name: "a\tb" has a control character…`,
		"log_level = 'loud'":                                `:1: log_level: is "loud"; write "debug", "info", "warn" or "error"`,
		"discovery = 2":                                     `:1: discovery: is 2; write true or false`,
		"allow = [\n'10.0.0.1',\n'192.168.1.*',\n]":         `:3: allow: is "192.168.1.*"; write an IP address or a range…`,
		main + "can = '/dev/ttyACM0'":                       `:2: segment.main.can: …serial = "/dev/ttyACM0"…`,
		main + "can = 'can0, can1'":                         `:2: segment.main.can: "can0, can1" cannot be an interface's name…`,
		main + "can = ['can0', 'can1']":                     `:2: segment.main.can: is a list…a segment of its own`,
		main + "can = 'can0'\nbitrate = 125":                `:3: segment.main.bitrate: is 125; write bits per second…such as 125000`,
		main + "can = 'can0'\nbitrate = 125.000":            `:3: segment.main.bitrate: is a number with a decimal point…such as 125000`,
		main + "serial = 'ttyUSB0'":                         `:2: segment.main.serial: …"/dev/ttyUSB0"`,
		main + "listen = 120210":                            `:2: segment.main.listen: "120210" is not a port…`,
		main + "listen = -1":                                `:2: segment.main.listen: "-1" is not a port…`,
		main + "listen = '192.168.1.300:1'":                 `:2: segment.main.listen: "192.168.1.300" is neither an IP address nor…`,
		main + "listen = '::1:1202'":                        `:2: segment.main.listen: …"[::1]:1202"`,
		main + "connect = 12021":                            `:2: segment.main.connect: is 12021; write the other machine's name…`,
		main + "connect = 'a:1, b:2'":                       `:2: segment.main.connect: "a:1, b:2" is not one address…`,
		"[http]\nlisten = 'http://localhost:80/'":           `:2: http.listen: …is a URL; write "localhost:80"`,
		main + "can = 'can0'\n[segment.b]\ncan = 'can0'":    `:4: segment.b.can: "can0" is already used by segment.main.can = "can0" on line 2…`,
		main + "serial = '/a'\n[segment.b]\nserial = '//a'": `:4: segment.b.serial: "//a" is already used by segment.main.serial…`,

		// Syntax
		main + "can = can0":                 `:2: can: …put the value in quotes: can = "can0"`,
		"node_id = 05.01.01.01.8C.00 # own": `:1: node_id: …node_id = "05.01.01.01.8C.00"`,
		main + "listen = :12021\n":          `:2: listen: …listen = ":12021"`,
		main + "can = “can0”":               `:2: can: …replace the curly quotes…`,
		main + "can = \"can0\nlisten = 1":   `:2: can: …close the quotes`,
		main + "can =\nlisten = 1":          `:2: can: …give the key a value…`,
		main + "can: can0":                  `:2: …write can = "can0"`,
		main + "bitrate = 125,000":          `:2: bitrate: …write bitrate = 125000`,
		main + "can = 'a'\ncan = 'b'":       `:3: can: …give each key and each [section] once…`,
		main + "\n" + main:                  `:3: …give each key and each [section] once…`,
		main + `serial = "\\.\COM10"`:       `:2: serial: …single quotes…`,
		main + "connect = ['a' 'b']":        `:2: connect: …put commas between…`,
		"\n[segment main]":                  `:2: …write [segment.main]`,
		"\n[segment.club room]":             `:2: …write [segment."club room"]`,
		"\n[http\nlisten = 1":               `:2: …a line is a [section]…`,
		"```toml":                           `:1: …remove the lines of backticks…`,
		"\n; note":                          `:2: …start a comment with #`,
		"discovery = False":                 `:1: discovery: …write discovery = false`,
	} {
		t.Run(file, func(t *testing.T) { expectFaults(t, faultsOf(file), "f.toml"+want) })
	}
}

func TestEveryFaultIsReportedInTheFilesOrder(t *testing.T) {
	faults := faultsOf("namme = 'a'\r\n[segment.a]\r\nlisten = true\r\n[http]\r\nprot = 1\r\n[segment.b]\r\ncan = 0")
	expectFaults(t, faults, "f.toml:1: namme: …", "f.toml:3: segment.a.listen: …", "f.toml:5: http.prot: …", "f.toml:7: segment.b.can: …")
	if want := faults[0].String() + " (and 3 more, which lcbgwd check lists)"; faults.Error() != want {
		t.Errorf("got %q, want %q", faults.Error(), want)
	}
}

func TestListenersConflictWhereTheKernelWouldRefuse(t *testing.T) {
	for addresses, conflict := range map[[2]string]bool{
		{"12021", ":12021"}:                  true,
		{":12021", "127.0.0.1:12021"}:        true,
		{"[::1]:12021", "0.0.0.0:12021"}:     true,
		{"[::]:12021", "10.0.0.1:12021"}:     true,
		{"localhost:80", "127.0.0.1:80"}:     true,
		{"127.0.0.1:12021", "[::1]:12021"}:   false,
		{"127.0.0.1:12021", "10.0.0.1:1202"}: false,
		{"127.0.0.1:0", "127.0.0.1:0"}:       false,
	} {
		faults := faultsOf("segment.a.listen = '" + addresses[0] + "'\nhttp.listen = '" + addresses[1] + "'")
		if conflict {
			expectFaults(t, faults, "f.toml:2: http.listen: … is already used by segment.a.listen = … on line 1; give each listener a port of its own")
		} else {
			expectFaults(t, faults)
		}
	}
}

func TestOneAdapterUnderTwoNamesConflicts(t *testing.T) {
	device, link := filepath.Join(t.TempDir(), "tty"), filepath.Join(t.TempDir(), "by-id")
	if err := errors.Join(os.WriteFile(device, nil, 0o600), os.Symlink(device, link)); err != nil {
		t.Fatal(err)
	}
	expectFaults(t, faultsOf("segment.a.serial = "+quote(device)+"\nsegment.b.serial = "+quote(link)),
		"f.toml:2: segment.b.serial: … is already used by segment.a.serial …")
}

func TestHarmlessSlipsLoadWithAWarning(t *testing.T) {
	config, warnings := mustParse(t, "[segment.a]\nbitrate = 125000\nbaud = 9600\nconnect = ['hub', 'HUB:12021']")
	expectFaults(t, warnings,
		"f.toml:2: segment.a.bitrate: has no effect without can…",
		"f.toml:3: segment.a.baud: has no effect without serial…",
		"f.toml:4: segment.a.connect: …make a loop…")
	if segment := config.Settings.Segments[0]; segment.Bitrate != 0 || segment.Baud != defaultBaud {
		t.Errorf("keys without effect were kept: %+v", segment)
	}
}

func TestUnreadableFilesAreNamed(t *testing.T) {
	directory := t.TempDir()
	huge := filepath.Join(directory, "huge")
	if err := os.WriteFile(huge, make([]byte, limits.FileBytes+1), 0o600); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		filepath.Join(directory, "absent"): ": cannot be read: …; check the path",
		directory:                          ": cannot be read: …; check the path",
		huge:                               ": is over 1 MiB…",
	} {
		_, _, err := Load(path)
		faults, _ := errors.AsType[Faults](err)
		expectFaults(t, faults, path+want)
	}
}
