package socketcan

import (
	"cmp"
	"encoding/binary"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"go.einride.tech/can/pkg/candevice"

	"lcbgwd/internal/device/bushealth"
)

// identify finds an interface's driver from its folder in sysfs, its kind of link, and whether it has
// IFF_ECHO. Without that flag the kernel echoes a frame as it queues it.
func identify(folder fs.FS, kind string, echoes bool, clockHz uint32) bushealth.Driver {
	name := linkName(folder, "device/driver")
	switch {
	case kind != "" && kind != candevice.CanLinkType:
		// A virtual interface is its own bus.
		return bushealth.Driver{Name: kind}
	case !echoes:
		return bushealth.Driver{Name: cmp.Or(name, "slcan"), Echo: bushealth.EchoHandedOver, Adapter: name == ""}
	case name == "gs_usb":
		return bushealth.Driver{Name: name, Echo: bushealth.EchoInController, Adapter: true}
	case linkName(folder, "device/subsystem") == "usb":
		// peak_usb echoes when the USB transfer ends. Assuming that of the others costs only pacing.
		return bushealth.Driver{Name: name, Echo: bushealth.EchoHandedOver, Adapter: true}
	}
	driver := bushealth.Driver{Name: name}
	if name == "mcp251x" {
		driver.OscillatorHz = 2 * clockHz
	}
	if limit, _ := fs.ReadFile(folder, "device/of_node/spi-max-frequency"); len(limit) == 4 {
		driver.SPIHz = binary.BigEndian.Uint32(limit)
	}
	// A Pi's overlay gives the GPIO and then the trigger.
	if cells, _ := fs.ReadFile(folder, "device/of_node/interrupts"); len(cells) == 8 && driver.IsHAT() {
		driver.InterruptGPIO = binary.BigEndian.Uint32(cells)
	}
	return driver
}

// countInterrupts adds up a device's rows in the table of /proc/interrupts, or returns nil if it has
// none. A row is a number, a count for each processor, the line, and the devices on it.
func countInterrupts(table, device string) (count *uint64) {
	for row := range strings.Lines(table) {
		fields := strings.Fields(strings.ReplaceAll(row, ",", " "))
		if !slices.Contains(fields, device) {
			continue
		}
		count = cmp.Or(count, new(uint64))
		for _, field := range fields[1:] {
			onProcessor, err := strconv.ParseUint(field, 10, 64)
			if err != nil {
				break
			}
			*count += onProcessor
		}
	}
	return count
}

func linkName(folder fs.FS, link string) string {
	target, err := fs.ReadLink(folder, link)
	if err != nil {
		return ""
	}
	return path.Base(target)
}
