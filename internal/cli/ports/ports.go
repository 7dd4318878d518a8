// Package ports lists what this machine could join, with the lines for the configuration file. The
// JSON names are part of the released interface.
package ports

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"strings"

	"github.com/BurntSushi/toml"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/device/socketcan"
	"lcbgwd/internal/host/discovery"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
)

// Listing is everything that was found. Its text comes from devices and hubs, and is untrusted.
type Listing struct {
	CAN    []Interface `json:"can"`
	Serial []Device    `json:"serial"`
	Hubs   []Hub       `json:"hubs"`
	// Notes say what could not be looked at.
	Notes []string `json:"notes"`
}

// Setup is how to join a port.
type Setup struct {
	// Section is "segment" or "openlcb_tcp", and Lines are TOML for such a section.
	Section string   `json:"section"`
	Lines   []string `json:"lines"`
	Notes   []string `json:"notes,omitempty"`
}

// Interface is a CAN interface.
type Interface struct {
	Name       string                 `json:"name"`
	Driver     string                 `json:"driver"`
	Up         bool                   `json:"up"`
	Controller status.ControllerState `json:"controller"`
	Bitrate    uint32                 `json:"bitrate,omitempty"`
	ClockHz    uint32                 `json:"clock_hz,omitempty"`
	Setup
}

// Device is a serial device.
type Device struct {
	Path    string   `json:"path"`
	Device  string   `json:"device"`
	Driver  string   `json:"driver"`
	Product string   `json:"product,omitempty"`
	USBID   string   `json:"usb_id,omitempty"`
	InUse   bool     `json:"in_use"`
	UsedBy  []string `json:"used_by,omitempty"`
	Setup
}

// Hub is a listener that is published on the network.
type Hub struct {
	Name string `json:"name"`
	// Protocol is "gridconnect" or "openlcb_tcp".
	Protocol  string   `json:"protocol"`
	Host      string   `json:"host"`
	Addresses []string `json:"addresses"`
	Local     bool     `json:"local"`
	Setup
}

const (
	segmentSection = "segment"
	tcpSection     = "openlcb_tcp"
	// piUART is the driver of a Raspberry Pi's full serial line.
	piUART = "uart-pl011"
)

// Find opens no interface and no device, and only asks the kernel and Avahi.
func Find(ctx context.Context) Listing {
	l := Listing{CAN: []Interface{}, Serial: []Device{}, Hubs: []Hub{}, Notes: []string{}}
	interfaces, err := socketcan.List()
	l.note(err)
	for _, iface := range interfaces {
		l.CAN = append(l.CAN, describeInterface(iface))
	}
	_, noModemManager := os.Stat("/usr/sbin/ModemManager")
	hasModemManager := noModemManager == nil
	for _, device := range serial.List() {
		l.addDevice(device, serial.IsConsole(device.Node), serial.Users(device.Node), hasModemManager)
	}
	if err == nil && len(interfaces) == 0 && runtime.GOOS == "linux" {
		l.Notes = append(l.Notes, missingHAT)
	}
	if len(l.Serial) > 0 && os.Geteuid() != 0 {
		l.Notes = append(l.Notes, "only root sees another user's program that has a serial device without locking it")
	}
	hubs, err := discovery.FindHubs(ctx, discovery.GridConnect, discovery.OpenLCBTCP)
	l.note(err)
	for _, hub := range hubs {
		l.Hubs = append(l.Hubs, describeHub(hub))
	}
	return l
}

const missingHAT = "if this machine has a CAN HAT, Linux has not found it: check its dtoverlay line in /boot/firmware/config.txt, and reboot"

// addDevice does not offer the system console, which many machines have and which would carry the
// kernel's messages to a bus.
func (l *Listing) addDevice(device serial.Device, isConsole bool, users []string, hasModemManager bool) {
	switch {
	case !isConsole:
		l.Serial = append(l.Serial, describeDevice(device, users, hasModemManager))
	case device.Driver == piUART:
		l.Notes = append(l.Notes, "the Pi's own serial line is the system console; for a Pi-LCC on it, turn the serial console off in raspi-config")
	}
}

func (l *Listing) note(err error) {
	if err != nil {
		l.Notes = append(l.Notes, err.Error())
	}
}

func textLine(key, value string) string {
	// A string always has a TOML form.
	line, _ := toml.Marshal(map[string]string{key: value})
	return strings.TrimSuffix(string(line), "\n")
}

func describeInterface(iface socketcan.Interface) Interface {
	setup := Setup{Section: segmentSection, Lines: []string{textLine("can", iface.Name), fmt.Sprint("bitrate = ", frames.LCCBitrate)}}
	if hz := iface.Driver.OscillatorHz; hz != 0 {
		setup.Notes = append(setup.Notes, fmt.Sprintf("Its overlay says that the crystal is of %g MHz.", float64(hz)/1e6))
	}
	const setDown = "After sudo ip link set %s down, the gateway sets it up properly."
	if iface.Up && iface.Bitrate != 0 && iface.Bitrate != frames.LCCBitrate {
		setup.Notes = append(setup.Notes, fmt.Sprintf("It is up at another bitrate than LCC's. "+setDown, iface.Name))
	}
	for _, mode := range iface.Modes {
		if iface.Up {
			setup.Notes = append(setup.Notes, fmt.Sprintf("It is up in %s mode. "+setDown, mode, iface.Name))
		}
	}
	return Interface{
		Name: iface.Name, Driver: iface.Driver.Name, Up: iface.Up, Controller: iface.State,
		Bitrate: iface.Bitrate, ClockHz: iface.ClockHz, Setup: setup,
	}
}

func describeDevice(device serial.Device, users []string, hasModemManager bool) Device {
	setup := Setup{Section: segmentSection, Lines: []string{textLine("serial", device.Path)}}
	switch likely := adapter.Guess(device.Product); {
	case likely != "":
		setup.Lines = append(setup.Lines, textLine("adapter", string(likely)))
	case device.Driver == piUART:
		setup.Notes = append(setup.Notes, `If a Pi-LCC is on this UART, add adapter = "sprog-pi-lcc".`)
	default:
		setup.Notes = append(setup.Notes, "If it is a CAN adapter, add adapter = "+adapter.Choices()+".")
	}
	if hasModemManager && device.ProbedAsModem {
		vendor, product, _ := strings.Cut(device.USBID, ":")
		setup.Notes = append(setup.Notes, fmt.Sprintf("ModemManager will take it for a modem. Put this line in /etc/udev/rules.d/70-lcc.rules: "+
			`ATTRS{idVendor}==%q, ATTRS{idProduct}==%q, ENV{ID_MM_DEVICE_IGNORE}="1"`, vendor, product))
	}
	return Device{
		Path: device.Path, Device: device.Node, Driver: device.Driver, Product: device.Product, USBID: device.USBID,
		InUse: len(users) > 0, UsedBy: users, Setup: setup,
	}
}

func describeHub(hub discovery.Hub) Hub {
	found := Hub{
		Name: hub.Name, Protocol: "gridconnect", Host: hub.Host, Local: hub.Local,
		Setup: Setup{Section: segmentSection, Lines: []string{textLine("connect", hub.Connect())}},
	}
	if hub.Protocol == discovery.OpenLCBTCP {
		found.Protocol, found.Section = tcpSection, tcpSection
	}
	for _, address := range hub.Addresses {
		found.Addresses = append(found.Addresses, address.String())
	}
	if hub.Local {
		found.Notes = []string{"It is on this machine. If it is the gateway itself, the line is for other gateways."}
	}
	return found
}
