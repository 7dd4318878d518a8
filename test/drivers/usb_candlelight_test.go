//go:build vm && linux

package drivers

import (
	"encoding/binary"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"
)

// candleLight is an adapter for Linux's gs_usb driver, on a bus that takes each frame at once.
type candleLight struct {
	*gadget
	mutex sync.Mutex
	// starts has the mode flags of each time that the host has started it, and sent the frames' IDs.
	starts, sent []uint32
}

// hostFrame is a frame in either direction. One that the host sent goes back to it as the echo.
type hostFrame struct {
	Echo, ID uint32
	Length   uint8
	_        [3]byte
	Data     [8]byte
}

const listenOnlyFlag, loopbackFlag = 1, 2

func plugInCandleLight(t *testing.T) *candleLight {
	c := &candleLight{}
	c.gadget = plugIn(t, usbDevice{
		vendor: 0x1D50, product: 0x606F, name: "candleLight",
		interfaces: [][]byte{slices.Concat([]byte{9, 4, 0, 0, 2, 0xFF, 0xFF, 0xFF, 0}, bulkIn, bulkOut)},
		control:    c.obey, serve: c.echo,
	})
	await(t, func() error {
		_, err := net.InterfaceByName("can1")
		return err
	})
	return c
}

func (c *candleLight) obey(r request, data []byte) (reply []byte) {
	const setMode, getLimits, getDevice, start = 2, 4, 5, 1
	var words []uint32
	switch {
	case r.Code == getDevice:
		words = []uint32{0, 2, 1} // One channel, and the versions.
	case r.Code == getLimits:
		words = []uint32{listenOnlyFlag | loopbackFlag, 48e6, 1, 16, 1, 8, 4, 1, 1024, 1}
	case r.Code == setMode && data[0] == start:
		c.note(&c.starts, binary.LittleEndian.Uint32(data[4:]))
	}
	reply, _ = binary.Append(nil, binary.LittleEndian, words)
	return reply
}

func (c *candleLight) echo(g *gadget) {
	for packet := make([]byte, packetSize); ; {
		length, err := g.Read(packet)
		if err != nil {
			return
		}
		c.note(&c.sent, binary.LittleEndian.Uint32(packet[4:])&unix.CAN_EFF_MASK)
		_, _ = g.Write(packet[:length]) // It never fails.
	}
}

func (c *candleLight) note(list *[]uint32, value uint32) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	*list = append(*list, value)
}

func (c *candleLight) record() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return fmt.Sprintf("starts %X, sent %X", c.starts, c.sent)
}

func (c *candleLight) awaitRecord(part string) {
	c.t.Helper()
	await(c.t, func() error {
		if record := c.record(); !strings.Contains(record, part) {
			return fmt.Errorf("there is no %s in: %s", part, record)
		}
		return nil
	})
}

func (c *candleLight) receive(id uint32) error {
	return binary.Write(c, binary.LittleEndian, hostFrame{Echo: 0xFFFFFFFF, ID: id, Length: 8})
}

func TestUSBACandleLightIsSetUpRestartedAndFoundAgain(t *testing.T) {
	d := startDaemon(t, "[segment.main]\ncan = \"can1\"\nbitrate = 125000\n")
	jmri := d.connect()
	for range 2 {
		adapter := plugInCandleLight(t)
		adapter.awaitRecord(" 10702")
		must(t, adapter.receive(unix.CAN_ERR_FLAG|unix.CAN_ERR_BUSOFF))
		d.awaitProblems("bus_off: .*restarts it by itself.$")
		adapter.awaitRecord("starts [0 0]")
		jmri.send(":X195B4AAAN01;")
		adapter.awaitRecord("195B4AAA")
		must(t, d.checkProblems("bus_off")) // Its echo does not show that the frame reached the bus.
		must(t, adapter.receive(unix.CAN_EFF_FLAG|0x195B4CCC))
		jmri.until(":X195B4CCC")
		d.awaitProblems()
		if bus := d.port().Bus; bus.Driver != "gs_usb" || bus.Bitrate != 125000 {
			t.Errorf("the bus is %+v", bus)
		}
		adapter.unplug()
		d.awaitProblems("port_down: .*no such interface")
	}
}

func TestUSBSelftestOnlyListensOnACandleLight(t *testing.T) {
	adapter := plugInCandleLight(t)
	every(t, 500*time.Millisecond, func(int) error { return adapter.receive(unix.CAN_EFF_FLAG | 0x195B4CCC) })
	if output := shell(t, daemonPath+" selftest || echo status $?"); !strings.Contains(output, "can0 or can1") || !strings.Contains(output, "status 2") {
		t.Error(output)
	}
	output := shell(t, daemonPath+" selftest can1")
	if strings.Count(output, "skipped") != 2 || !strings.Contains(output, "good frames") || adapter.record() != "starts [1], sent []" {
		t.Errorf("the adapter had %s, and it printed\n%s", adapter.record(), output)
	}
}
