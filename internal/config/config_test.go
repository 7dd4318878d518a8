package config

import (
	"log/slog"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"lcbgwd/gateway"
)

const everyKey = `# Café
node_id = "05.01.01.01.8C.00"
name = "Märklin"
description = 'The "old" yard'
allow = ["192.168.1.0/24", "::1"]
log_level = "debug"
discovery = false
watch_nodes = true
event_names = "/etc/lcbgwd/eventNames.xml"

[segment.yard]
can = "can1"
bitrate = 250000
listen = ":12022"
event_filter = true

[segment."club room"]
serial = "/dev/ttyACM0"
adapter = "lcc-buffer-usb"
baud = 115200
flow_control = true
connect = ["hub.local:12021", "[fe80::1%eth0]:12021"]
simple_filter = false

[segment.empty]

[openlcb_tcp]
listen = ":12000"
connect = ["shed.local:12000"]
simple_filter = false

[http]
listen = "127.0.0.1:12080"
`

var everyKeyConfig = Config{
	LogLevel: slog.LevelDebug,
	Settings: gateway.Settings{
		NodeID: 0x050101018C00, Name: "Märklin", Description: `The "old" yard`,
		WatchNodes: true, EventNames: "/etc/lcbgwd/eventNames.xml",
		Allow: []netip.Prefix{netip.MustParsePrefix("192.168.1.0/24"), netip.MustParsePrefix("::1/128")},
		Segments: []gateway.Segment{
			{Name: "yard", CAN: "can1", Bitrate: 250000, Baud: 57600, Listen: ":12022", SimpleFilter: true, EventFilter: true},
			{Name: "club room", Serial: "/dev/ttyACM0", Adapter: "lcc-buffer-usb", Baud: 115200, FlowControl: true, Connect: []string{"hub.local:12021", "[fe80::1%eth0]:12021"}},
			{Name: "empty", Baud: 57600, SimpleFilter: true},
		},
		OpenLCBTCP: gateway.OpenLCBTCP{Listen: ":12000", Connect: []string{"shed.local:12000"}},
		HTTPListen: "127.0.0.1:12080",
	},
}

func mustParse(t *testing.T, file string) (Config, Faults) {
	t.Helper()
	config, warnings, err := parse("f.toml", []byte(file))
	if err != nil {
		t.Fatalf("%v, in:\n%s", err, file)
	}
	return config, warnings
}

func expectConfig(t *testing.T, got, want Config) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateComparable(netip.Prefix{})); diff != "" {
		t.Errorf("configuration (-want +got):\n%s", diff)
	}
}

func TestEveryKeyReachesTheSettingsAndSegmentsKeepTheirOrder(t *testing.T) {
	config, warnings := mustParse(t, everyKey)
	expectConfig(t, config, everyKeyConfig)
	if len(warnings) > 0 {
		t.Errorf("warnings: %v", warnings)
	}
}

func TestDefaultIsOneSegmentOnTheUsualPorts(t *testing.T) {
	expectConfig(t, Default("can0"), Config{LogLevel: slog.LevelInfo, Settings: gateway.Settings{
		Segments:   []gateway.Segment{{Name: "main", CAN: "can0", Baud: 57600, Listen: ":12021", SimpleFilter: true}},
		OpenLCBTCP: gateway.OpenLCBTCP{Listen: ":12000", SimpleFilter: true},
		HTTPListen: ":12080",
		Discovery:  true,
	}})
}

func TestValuesAsPeopleWriteThem(t *testing.T) {
	for written, meant := range map[string]string{
		`segment.a.listen = 12021`:                    `listen = ":12021"`,
		`segment.a.listen = "12021"`:                  `listen = ":12021"`,
		`segment.a.listen = " *:012021 "`:             `listen = ":12021"`,
		`segment.a.listen = "127.0.0.1"`:              `listen = "127.0.0.1:12021"`,
		`segment.a = {listen = "::1"}`:                `listen = "[::1]:12021"`,
		`openlcb_tcp.listen = "[::]"`:                 `listen = "[::]:12000"`,
		`segment.a.connect = "hub.local"`:             `connect = ["hub.local:12021"]`,
		`openlcb_tcp.connect = ["shed", "10.0.0.2"]`:  `connect = ["shed:12000", "10.0.0.2:12000"]`,
		`segment.a = {can = "x", bitrate = "125000"}`: `bitrate = 125000`,
		`segment.a = {can = "x", bitrate = "250K"}`:   `bitrate = 250000`,
		`node_id = "05:01:01:01:8c:00"`:               `node_id = "05.01.01.01.8C.00"`,
		`node_id = "05 01 01 01 8C 00"`:               `node_id = "05.01.01.01.8C.00"`,
		`node_id = "050101018C00"`:                    `node_id = "05.01.01.01.8C.00"`,
		`allow = "10.0.0.7"`:                          `allow = ["10.0.0.7/32"]`,
		`allow = ["192.168.1.5/24", "fe80::1%eth0"]`:  `allow = ["192.168.1.0/24", "fe80::1/128"]`,
		`allow = "::ffff:10.0.0.7"`:                   `allow = ["10.0.0.7/32"]`,
		`log_level = "WARNING"`:                       `log_level = "warn"`,
		`discovery = "No"`:                            `discovery = false`,
		`name = 4014`:                                 `name = "4014"`,
		`name = "` + strings.Repeat("n", 62) + `"`:    `name = "` + strings.Repeat("n", 62) + `"`,
	} {
		config, _ := mustParse(t, written+"\nhttp.listen = 0")
		if got := config.TOML(); !strings.Contains(got, meant+"\n") {
			t.Errorf("%s: want %s in:\n%s", written, meant, got)
		}
	}
}

func TestAnHTTPListenerWithoutAPortKeepsTheReleasedOne(t *testing.T) {
	if config, _ := mustParse(t, `http.listen = "127.0.0.1"`); config.Settings.HTTPListen != "127.0.0.1:12080" {
		t.Errorf("got %s", config.Settings.HTTPListen)
	}
}

func TestShippedFilesLoadWithoutWarnings(t *testing.T) {
	examples, err := filepath.Glob("../../configs/*.toml")
	if err != nil || len(examples) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	for _, path := range examples {
		if _, warnings, err := Load(path); err != nil || len(warnings) > 0 {
			t.Errorf("%s: error %v, warnings %v", path, err, warnings)
		}
	}
}

func TestPackagedFileServesCan0OnTheUsualPorts(t *testing.T) {
	config, warnings, err := Load("../../deploy/lcbgwd.toml")
	if err != nil || len(warnings) > 0 {
		t.Fatalf("error %v, warnings %v", err, warnings)
	}
	want := Default("can0")
	want.Settings.Segments[0].Bitrate, want.Settings.HTTPListen = 125000, ":12020"
	want.Settings.WatchNodes = true
	expectConfig(t, config, want)
}

// Any input gives either faults of one line each, or a configuration that survives printing.
func FuzzPrintedConfigurationLoadsAgain(f *testing.F) {
	f.Add(everyKey)
	f.Add(Default("can0").TOML())
	f.Add("name = 'a\\b\u200d'\n[segment.'a.\"b']\nbitrate = 125000\nbaud = 9600\nserial = ''\nlisten = 0")
	f.Add("[[segment]]\nname = 'a'\n[http]\nlisten = [{a = 1}]")
	f.Fuzz(func(t *testing.T, file string) {
		config, _, err := parse("f.toml", []byte(file))
		if err != nil {
			if strings.ContainsAny(err.Error(), "\r\n") {
				t.Errorf("more than one line: %q", err)
			}
			return
		}
		again, _ := mustParse(t, config.TOML())
		expectConfig(t, again, config)
	})
}
