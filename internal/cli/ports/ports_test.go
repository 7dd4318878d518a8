package ports

import (
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"lcbgwd/internal/config"
	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/host/discovery"
	"lcbgwd/internal/status"
)

func clubPi() Listing {
	hat := bushealth.Reading{
		Driver: bushealth.Driver{Name: "mcp251x", OscillatorHz: 12_000_000}, State: status.ControllerActive,
		Bitrate: 500_000, Modes: []bushealth.Mode{bushealth.ModeListenOnly},
	}
	canable := serial.Device{
		Path: "/dev/serial/by-id/usb-CANable2-if00", Node: "/dev/ttyACM0", Driver: "cdc_acm",
		Product: "CANable2\x1b[2J", USBID: "16d0:117e", ProbedAsModem: true,
	}
	address := []netip.AddrPort{netip.MustParseAddrPort("192.168.1.7:12021")}
	return Listing{
		CAN: []Interface{
			describeInterface(socketcan.Interface{Name: "can0", Up: true, ClockHz: 6_000_000, Reading: hat}),
			describeInterface(socketcan.Interface{Name: "can1", Reading: bushealth.Reading{Driver: bushealth.Driver{Name: "gs_usb"}}}),
		},
		Serial: []Device{
			describeDevice(canable, []string{"java (process 812)"}, true),
			describeDevice(serial.Device{Path: "/dev/serial0", Node: "/dev/ttyAMA0", Driver: "uart-pl011"}, nil, true),
		},
		Hubs: []Hub{
			describeHub(discovery.Hub{Name: `Club "N" hub`, Protocol: discovery.GridConnect, Host: "club.local", Addresses: address}),
			describeHub(discovery.Hub{Name: "Shed", Protocol: discovery.OpenLCBTCP, Host: "shed.local", Addresses: address}),
		},
	}
}

func TestEachPortHasItsFactsAndItsLines(t *testing.T) {
	const want = `CAN interfaces

  can0: mcp251x, up, error-active, 500000 bit/s, clock 6 MHz
      # Its overlay says that the crystal is of 12 MHz.
      # It is up at another bitrate than LCC's. After sudo ip link set can0 down, the gateway sets it up properly.
      # It is up in listen-only mode. After sudo ip link set can0 down, the gateway sets it up properly.
      can = "can0"
      bitrate = 125000

  can1: gs_usb, down
      can = "can1"
      bitrate = 125000

Serial devices

  /dev/serial/by-id/usb-CANable2-if00: CANable2�[2J, USB 16d0:117e, /dev/ttyACM0, cdc_acm, in use by java (process 812)
      # ModemManager will take it for a modem. Put this line in /etc/udev/rules.d/70-lcc.rules: ATTRS{idVendor}=="16d0", ATTRS{idProduct}=="117e", ENV{ID_MM_DEVICE_IGNORE}="1"
      serial = "/dev/serial/by-id/usb-CANable2-if00"
      adapter = "slcan"

  /dev/serial0: /dev/ttyAMA0, uart-pl011, free
      # If a Pi-LCC is on this UART, add adapter = "sprog-pi-lcc".
      serial = "/dev/serial0"

Hubs on the network

  Club "N" hub: GridConnect, club.local, 192.168.1.7:12021
      connect = "mdns:Club \"N\" hub"

  Shed: OpenLCB-TCP, shed.local, 192.168.1.7:12021
      # Under [openlcb_tcp]:
      connect = "mdns:Shed"

Put a port's lines under a segment's heading, such as [segment.main].
`
	if diff := cmp.Diff(want, clubPi().Text()); diff != "" {
		t.Error(diff)
	}
}

func TestTheLinesLoadWithoutAWarning(t *testing.T) {
	l := clubPi()
	for _, setup := range []Setup{l.CAN[0].Setup, l.Serial[0].Setup, l.Serial[1].Setup, l.Hubs[0].Setup, l.Hubs[1].Setup} {
		file := filepath.Join(t.TempDir(), "lcbgwd.toml")
		text := "[" + strings.Replace(setup.Section, "segment", "segment.main", 1) + "]\n" + strings.Join(setup.Lines, "\n")
		if err := os.WriteFile(file, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, warnings, err := config.Load(file); err != nil || len(warnings) > 0 {
			t.Errorf("%s\ngives %v, %v", text, err, warnings)
		}
	}
}

func TestManualHasEveryJSONField(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/adapters.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range []reflect.Type{reflect.TypeFor[Listing](), reflect.TypeFor[Interface](), reflect.TypeFor[Device](), reflect.TypeFor[Hub]()} {
		for _, field := range reflect.VisibleFields(part) {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); !field.Anonymous && !strings.Contains(string(manual), "`"+name+"`") {
				t.Errorf("docs/adapters.md lacks the field %q", name)
			}
		}
	}
}

func TestTheSystemConsoleIsNotOffered(t *testing.T) {
	var l Listing
	l.addDevice(serial.Device{Path: "/dev/ttyS0", Node: "/dev/ttyS0", Driver: "serial"}, true, nil, false)
	l.addDevice(serial.Device{Path: "/dev/serial0", Node: "/dev/ttyAMA0", Driver: "uart-pl011"}, true, nil, false)
	if text := l.Text(); strings.Contains(text, "/dev/") || strings.Count(text, "turn the serial console off") != 1 {
		t.Errorf("got\n%s", text)
	}
}
