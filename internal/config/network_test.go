package config

import (
	"strings"
	"testing"
)

const withHTTP = "http.listen = 0\n"

var networkValues = map[string]string{
	`segment.a.connect = "mdns:"`:                       `connect = ["mdns:"]`,
	`openlcb_tcp.connect = " mDNS: Club hub (main) "`:   `connect = ["mdns:Club hub (main)"]`,
	`segment.a.connect = ["mdns:St. Pölten: 2", "hub"]`: `connect = ["mdns:St. Pölten: 2", "hub:12021"]`,
	`segment.a.websocket = "HTTP://Localhost:80/"`:      `websocket = ["http://localhost"]`,
	`segment.a = {listen = 1, publish = "no"}`:          `publish = false`,
	`segment.a = {listen = 1}`:                          `publish = true`,
	`openlcb_tcp = {listen = 1, publish = false}`:       `publish = false`,
}

func TestNetworkValuesAsPeopleWriteThem(t *testing.T) {
	for written, meant := range networkValues {
		config, warnings := mustParse(t, withHTTP+written)
		expectFaults(t, warnings)
		if got := config.TOML(); !strings.Contains(got, meant+"\n") {
			t.Errorf("%s: want %s in:\n%s", written, meant, got)
		}
	}
}

func TestAHostCalledMDNSIsStillAHost(t *testing.T) {
	config, warnings := mustParse(t, "segment.a.connect = 'mdns:012022'\nopenlcb_tcp.connect = 'mdns'")
	expectFaults(t, warnings, `f.toml:2: openlcb_tcp.connect: dials a machine called mdns; …write "mdns:" with the colon`)
	if s := config.Settings; s.Segments[0].Connect[0] != "mdns:12022" || s.OpenLCBTCP.Connect[0] != "mdns:12000" {
		t.Errorf("got %+v", s)
	}
}

func TestNetworkFaultsHaveTheirMend(t *testing.T) {
	for file, want := range map[string]string{
		"segment.a.connect = 'mdns://Club hub'":                       `:1: segment.a.connect: …write "mdns:Club hub"`,
		"segment.a.connect = 'mdns:" + strings.Repeat("n", 64) + "'":  `:1: segment.a.connect: the hub's name is 64 bytes long…`,
		`openlcb_tcp.connect = "mdns:a\nb"`:                           `:1: openlcb_tcp.connect: …control character…`,
		"segment.a = {listen = 1, publish = 'never'}":                 `:1: segment.a.publish: is "never"; write true or false`,
		withHTTP + "segment.a.websocket = true":                       `:2: segment.a.websocket: is true; write where the tools' pages come from…`,
		withHTTP + "segment.a.websocket = [\n'http://a',\n'b:8000']":  `:4: segment.a.websocket: "b:8000" is not a page's origin…`,
		"[segment.a]\nlisten = 1\nwebsocket = 'http://localhost:800'": `:3: segment.a.websocket: is served on the HTTP listener, and there is none…":12020"`,
		"[http]\nlisten = 1\nwebsocket = 'http://localhost:8000'":     `:3: http.websocket: unknown key here; put "websocket" under a segment's heading…`,
	} {
		t.Run(file, func(t *testing.T) { expectFaults(t, faultsOf(file), "f.toml"+want) })
	}
}

func TestPublishWithoutAListenerIsAWarning(t *testing.T) {
	_, warnings := mustParse(t, withHTTP+"segment.a.publish = false\nopenlcb_tcp.publish = false")
	expectFaults(t, warnings, "f.toml:2: segment.a.publish: has no effect without listen…", "f.toml:3: openlcb_tcp.publish: has no effect without listen…")
}

func FuzzAHubsNameSurvivesPrinting(f *testing.F) {
	f.Add("Club hub #2")
	f.Add(" 12021")
	f.Fuzz(func(t *testing.T, name string) {
		if config, _, err := parse("f.toml", []byte("segment.a.connect = "+quote("mdns:"+name))); err == nil {
			again, _ := mustParse(t, config.TOML())
			expectConfig(t, again, config)
		}
	})
}
