package config

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"lcbgwd/internal/device/adapter"
)

const onSerial = "[segment.a]\nserial = '/dev/ttyACM0'\n"

func TestAnAdapterSetsTheLineUnlessTheFileDoes(t *testing.T) {
	for written, meant := range map[string]string{
		"":                           "adapter = \"gridconnect\"\nbaud = 57600\nflow_control = false\n",
		"adapter = 'LCC Buffer-USB'": "adapter = \"lcc-buffer-usb\"\nbaud = 57600\nflow_control = false\n",
		"adapter = 'sprog_pi_lcc'":   "adapter = \"sprog-pi-lcc\"\nbaud = 460800\nflow_control = true\n",
		"baud = 57600\nadapter = 'sprog-usb-lcc'":    "baud = 57600\nflow_control = true\n",
		"flow_control = 0\nadapter = 'sprog-pi-lcc'": "baud = 460800\nflow_control = false\n",
		"adapter = 'slcan'\nbitrate = '250k'":        "bitrate = 250000\nserial = \"/dev/ttyACM0\"\nadapter = \"slcan\"\nbaud = 115200\n",
		"bitrate = 83333":                            "bitrate = 83333\n",
	} {
		config, warnings := mustParse(t, onSerial+written)
		if got := config.TOML(); !strings.Contains(got, meant) || len(warnings) > 0 {
			t.Errorf("%s: want %s and no %v in:\n%s", written, meant, warnings, got)
		}
		again, _ := mustParse(t, config.TOML())
		expectConfig(t, again, config)
	}
}

func TestABadAdapterNamesTheMend(t *testing.T) {
	const choices = `write "lcc-buffer-usb", "sprog-usb-lcc", "sprog-pi-lcc", "slcan", "merg" or "gridconnect"`
	for written, want := range map[string]string{
		"adapter = 'CANable'":                `adapter: "CANable" is no adapter's name here; did you mean "slcan"?`,
		"adapter = 'pi-lcc'":                 `adapter: …did you mean "sprog-pi-lcc"?`,
		"adapter = 'gridconect'":             `adapter: …did you mean "gridconnect"?`,
		"adapter = 'sprog'":                  `adapter: is "sprog"; ` + choices,
		"adapter = ''":                       `adapter: is ""; ` + choices,
		"adapter = true":                     `adapter: is true; ` + choices,
		"bitrate = 83333\nadapter = 'slcan'": "bitrate: an slcan adapter cannot run at 83333; write 10000, …800000 or 1000000",
	} {
		expectFaults(t, faultsOf(onSerial+written), "f.toml:3: segment.a."+want)
	}
	_, warnings := mustParse(t, "[segment.a]\ncan = 'can0'\nadapter = 'slcan'")
	expectFaults(t, warnings, "f.toml:3: segment.a.adapter: has no effect without serial…")
}

func TestTheManualHasEachAdaptersLine(t *testing.T) {
	page, err := os.ReadFile("../../docs/adapters.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, model := range adapter.Models {
		_, row, _ := strings.Cut(string(page), fmt.Sprintf("\n| `%q` |", model.Name))
		row, _, _ = strings.Cut(row, "\n")
		if want := fmt.Sprintf("| %d | `%v` |", model.Baud, model.FlowControl); !strings.Contains(row, want) {
			t.Errorf("the row of %s lacks %s", model.Name, want)
		}
	}
}
