//go:build vm && linux

package drivers

import (
	"bufio"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"lcbgwd/internal/sim/firmware"
	"lcbgwd/internal/status"
)

// serialAdapter is an slcan firmware behind Linux's cdc_acm driver, with one node on its bus.
type serialAdapter struct {
	*gadget
	bus    io.Writer
	heard  chan string
	resets atomic.Int32
}

func plugInSerial(t *testing.T, kind firmware.Kind) *serialAdapter {
	const setControlLines, dtr = 0x22, 1
	adapter, raised := firmware.New(kind), false
	bus := adapter.Bus()
	t.Cleanup(func() { bus.Close() })
	a := &serialAdapter{bus: bus, heard: make(chan string, 1000)}
	go a.playNode(bufio.NewScanner(bus))
	a.gadget = plugIn(t, usbDevice{
		vendor: 0x1209, product: 0x0001, name: kind.Name, class: 2,
		// The communications class: a control interface that names the data interface, and that one.
		interfaces: [][]byte{
			{9, 4, 0, 0, 1, 2, 2, 0, 0, 5, 0x24, 0, 0x10, 1, 4, 0x24, 2, 2, 5, 0x24, 6, 0, 1, 7, 5, 0x85, 3, 8, 0, 255},
			slices.Concat([]byte{9, 4, 1, 0, 2, 10, 0, 0, 0}, bulkIn, bulkOut),
		},
		control: func(r request, _ []byte) []byte {
			if r.Code == setControlLines {
				if r.Value&dtr != 0 && !raised {
					a.resets.Add(1)
					adapter.RaiseDTR()
				}
				raised = r.Value&dtr != 0
			}
			return nil
		},
		serve: func(g *gadget) { _ = adapter.Serve(g) }, // It ends when the plug is pulled.
	})
	return a
}

func (a *serialAdapter) playNode(frames *bufio.Scanner) {
	for frames.Scan() {
		if strings.HasPrefix(frames.Text(), ":X10702") {
			fmt.Fprint(a.bus, ":X10701CCCN02000000000C;")
		}
		a.heard <- frames.Text()
	}
}

func (a *serialAdapter) until(prefix string) {
	a.t.Helper()
	for timeout := time.After(patience); ; {
		select {
		case frame := <-a.heard:
			if strings.HasPrefix(frame, prefix) {
				return
			}
		case <-timeout:
			a.t.Fatalf("no %s on the adapter's bus", prefix)
		}
	}
}

// joined waits until the gateway knows the adapter's node and has no problem, and tries both directions.
func (a *serialAdapter) joined(d *daemon, c *client) {
	a.t.Helper()
	a.until(":X10702")
	c.until(":X10701CCC")
	d.awaitProblems()
	c.send(":X195B4AAAN01;")
	a.until(":X195B4AAAN01;")
	fmt.Fprint(a.bus, ":X195B4CCCN02;")
	c.until(":X195B4CCCN02;")
	if malformed := d.status().Counters.Discards[status.DiscardMalformed]; malformed != 0 {
		a.t.Errorf("%d frames were malformed", malformed)
	}
}

func awaitDevice(t *testing.T, device string) {
	t.Helper()
	await(t, func() error {
		_, err := os.Stat(device)
		return err
	})
}

func startOnSerial(t *testing.T, device string) (*daemon, *client) {
	d := startDaemon(t, fmt.Sprintf("[segment.main]\nserial = %q\nadapter = \"slcan\"\n", device))
	d.awaitProblems("port_down: ")
	return d, d.connect()
}

func TestUSBAnArduinoThatResetsWhenItIsOpenedJoinsEachTimeItIsPluggedIn(t *testing.T) {
	d, jmri := startOnSerial(t, "/dev/ttyACM0")
	for range 2 {
		adapter := plugInSerial(t, firmware.Slcanuino)
		began := time.Now()
		adapter.joined(d, jmri)
		if took := time.Since(began); adapter.resets.Load() != 1 || took < time.Second || took > 6*time.Second {
			t.Errorf("it joined after %v and %d resets", took, adapter.resets.Load())
		}
		adapter.unplug()
		d.awaitProblems("port_down: .*no USB serial device.*plugged in")
	}
}

// replugUnseen keeps the gateway from closing the old device in time, so that the new one gets another name.
func replugUnseen(t *testing.T, d *daemon, old *serialAdapter) *serialAdapter {
	d.Signal(syscall.SIGSTOP)
	defer d.Signal(syscall.SIGCONT)
	old.unplug()
	adapter := plugInSerial(t, firmware.CANable2)
	awaitDevice(t, "/dev/ttyACM1")
	return adapter
}

func TestUSBAnAdapterThatComesBackUnderANewName(t *testing.T) {
	t.Run("is followed by its stable name", func(t *testing.T) {
		// The machine has no udev to keep the link.
		stable := filepath.Join(t.TempDir(), "usb-CANable2-if00")
		d, jmri := startOnSerial(t, stable)
		adapter := plugInSerial(t, firmware.CANable2)
		must(t, os.Symlink("/dev/ttyACM0", stable))
		adapter.joined(d, jmri)
		adapter = replugUnseen(t, d, adapter)
		must(t, os.Remove(stable))
		must(t, os.Symlink("/dev/ttyACM1", stable))
		adapter.joined(d, jmri)
	})
	t.Run("is named if the file has the old one", func(t *testing.T) {
		d, jmri := startOnSerial(t, "/dev/ttyACM0")
		adapter := plugInSerial(t, firmware.CANable2)
		adapter.joined(d, jmri)
		replugUnseen(t, d, adapter)
		d.awaitProblems("port_down: .*this machine has .*/dev/ttyACM1")
		if listing := shell(t, daemonPath+" ports"); !strings.Contains(listing, "/dev/ttyACM1: CANable 2, USB 1209:0001, cdc_acm, free") {
			t.Error(listing)
		}
	})
}
