package config

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestWhatIsLegalAndProbablyWrongIsAWarning(t *testing.T) {
	const segment, hub = "[segment.a]\n", "\nsegment.a.listen = 12021"
	for file, want := range map[string][]string{
		segment + "can = 'can0'\nbitrate = 12500":       {"f.toml:3: segment.a.bitrate: 12500 is no usual speed…LCC uses 125000"},
		segment + "can = 'can0'\nbitrate = 250000":      nil,
		segment + "serial = '/dev/a'\nbaud = 11520":     {"f.toml:3: segment.a.baud: …did you mean 115200?"},
		segment + "serial = '/dev/a'\nbaud = 333333":    nil,
		segment + "connect = ['hub', 'club:12000']":     {`f.toml:2: segment.a.connect: "club:12000" has the usual port of OpenLCB-TCP…[openlcb_tcp]`},
		segment + "connect = 'mdns:Hub 12000'":          nil,
		segment + "listen = 12000":                      {"f.toml:2: segment.a.listen: …write port 12021…"},
		"[openlcb_tcp]\nconnect = 'hub:12021'":          {"f.toml:2: openlcb_tcp.connect: …port of GridConnect…write port 12000…"},
		"allow = '192.168.1.0/24'" + hub:                {`f.toml:1: allow: leaves out this machine…add "127.0.0.1"`},
		"allow = ['192.168.1.0/24', '127.0.0.1']" + hub: nil,
		"allow = '::1'" + hub:                           nil,
		"allow = ['Local', '100.64.0.0/10']" + hub:      nil,
	} {
		t.Run(file, func(t *testing.T) {
			_, warnings := mustParse(t, file)
			expectFaults(t, warnings, want...)
		})
	}
}

func TestLocalStandsForTheDefaultAmongOtherRanges(t *testing.T) {
	config, _ := mustParse(t, "allow = ['100.64.0.0/10', 'local']\nhttp.listen = 12020")
	if shown := config.TOML(); !config.Settings.AllowLocal || !strings.Contains(shown, "\n"+`allow = ["local", "100.64.0.0/10"]`+"\n") {
		t.Errorf("got %+v, shown as\n%s", config.Settings, shown)
	}
}

// An example is copied over the installed file, so whatever it lacks is switched off.
func TestEveryWholeExampleWatchesNodesAndAdmitsAHomesIPv6(t *testing.T) {
	examples := map[string]string{}
	for _, pattern := range []string{"configs/*.toml", "deploy/lcbgwd.toml", "README.md", "docs/*.md"} {
		paths, _ := filepath.Glob("../../" + pattern)
		for _, path := range paths {
			text := readText(t, strings.TrimPrefix(filepath.ToSlash(path), "../../"))
			if filepath.Ext(path) == ".toml" {
				examples[strings.ReplaceAll(text, "\n#allow", "\nallow")] = path
			}
			// A whole file has a name or a status page, and a fragment has neither.
			for _, block := range regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(text, -1) {
				if strings.HasPrefix(block[1], "name = ") || strings.Contains(block[1], "[http]") {
					examples[block[1]] = path
				}
			}
		}
	}
	if len(examples) < 10 {
		t.Fatalf("only %d examples", len(examples))
	}
	for text, path := range examples {
		config, _ := mustParse(t, text)
		if s := config.Settings; !s.WatchNodes || (len(s.Allow) > 0 && !s.AllowLocal) {
			t.Errorf("%s lacks watch_nodes, or has an allow without \"local\":\n%s", path, text)
		}
	}
}
