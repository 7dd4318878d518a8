package socketcan

import (
	"io/fs"
	"testing"
	"testing/fstest"

	"lcbgwd/internal/device/bushealth"
)

func device(bus, driver string) fstest.MapFS {
	return fstest.MapFS{
		"device/driver":    {Mode: fs.ModeSymlink, Data: []byte("../../../bus/" + bus + "/drivers/" + driver)},
		"device/subsystem": {Mode: fs.ModeSymlink, Data: []byte("../../../bus/" + bus)},
	}
}

func TestEachDriversEchoHasItsMeaning(t *testing.T) {
	hat := device("spi", "mcp251x")
	hat["device/of_node/spi-max-frequency"] = &fstest.MapFile{Data: []byte{0x00, 0x1E, 0x84, 0x80}}
	hat["device/of_node/interrupts"] = &fstest.MapFile{Data: []byte{0, 0, 0, 25, 0, 0, 0, 8}}
	slcan := bushealth.Driver{Name: "slcan", Echo: bushealth.EchoHandedOver, Adapter: true}
	for _, test := range []struct {
		folder fstest.MapFS
		kind   string
		echoes bool
		want   bushealth.Driver
	}{
		{hat, "can", true, bushealth.Driver{Name: "mcp251x", OscillatorHz: 12_000_000, SPIHz: 2_000_000, InterruptGPIO: 25}},
		{device("spi", "mcp251xfd"), "can", true, bushealth.Driver{Name: "mcp251xfd"}},
		{device("usb", "gs_usb"), "can", true, bushealth.Driver{Name: "gs_usb", Echo: bushealth.EchoInController, Adapter: true}},
		{device("usb", "peak_usb"), "can", true, bushealth.Driver{Name: "peak_usb", Echo: bushealth.EchoHandedOver, Adapter: true}},
		{nil, "can", false, slcan},
		{nil, "", false, slcan},
		{nil, "vcan", false, bushealth.Driver{Name: "vcan"}},
	} {
		if got := identify(test.folder, test.kind, test.echoes, 6_000_000); got != test.want {
			t.Errorf("got %+v, want %+v", got, test.want)
		}
	}
}

func TestADevicesInterruptsAreAddedUp(t *testing.T) {
	const table = `           CPU0       CPU1
 54:        100         20  pinctrl-bcm2835  25 Level     spi0.0
 55:          7          0  pinctrl-bcm2835  24 Level     spi0.1, spi0.0
ERR:          0
`
	if first, second := countInterrupts(table, "spi0.0"), countInterrupts(table, "spi0.1"); *first != 127 || *second != 7 {
		t.Errorf("got %d and %d", *first, *second)
	}
	if count := countInterrupts(table, "spi1.0"); count != nil {
		t.Errorf("got %d for a device that has no row", *count)
	}
}
