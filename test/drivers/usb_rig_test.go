//go:build vm && linux

package drivers

import (
	"encoding/binary"
	"errors"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"
	"unicode/utf16"

	"golang.org/x/sys/unix"
)

// A gadget is a USB device that this process plays through Linux's gadgetfs. The module dummy_hcd plugs
// it into a host controller of the same machine. The numbers are those of USB 2.0, chapter 9.

const (
	gadgetFolder = "/dev/gadget/"
	packetSize   = 64
)

var (
	bulkIn  = []byte{7, 5, 0x81, 2, packetSize, 0, 0}
	bulkOut = []byte{7, 5, 0x02, 2, packetSize, 0, 0}
)

// request is a control transfer from the host.
type request struct {
	Type, Code           uint8
	Value, Index, Length uint16
}

func (r request) toHost() bool   { return r.Type&0x80 != 0 }
func (r request) standard() bool { return r.Type&0x60 == 0 }

// usbDevice says what a gadget is. Its functions are called from the gadget's goroutines.
type usbDevice struct {
	vendor, product uint16
	name            string
	class           byte
	// interfaces are the descriptors of each, which include bulkIn and bulkOut.
	interfaces [][]byte
	// control gets the data of a request that is not standard, and returns the reply if it asks for one.
	control func(r request, data []byte) []byte
	// serve runs the firmware until the gadget is unplugged.
	serve func(*gadget)
}

func (d usbDevice) descriptors() []byte {
	body := slices.Concat(d.interfaces...)
	configuration := []byte{9, 2, byte(9 + len(body)), 0, byte(len(d.interfaces)), 1, 0, 0x80, 50}
	device := []byte{18, 1, 0, 2, d.class, 0, 0, packetSize, byte(d.vendor), byte(d.vendor >> 8), byte(d.product), byte(d.product >> 8), 0, 1, 0, 1, 0, 1}
	return slices.Concat(make([]byte, 4), configuration, body, device)
}

type gadget struct {
	usbDevice
	t *testing.T
	// control0 and out are the files of endpoint 0 and of bulkOut.
	control0, out        int
	toHost               chan []byte
	configured           chan struct{}
	unplugged            chan struct{}
	answering, endpoints sync.WaitGroup
	unplug               func()
}

// plugIn returns once the host has configured the device.
func plugIn(t *testing.T, device usbDevice) *gadget {
	must(t, os.MkdirAll(gadgetFolder, 0o755))
	must(t, unix.Mount("gadget", gadgetFolder, "gadgetfs", 0, ""))
	g := &gadget{usbDevice: device, t: t, toHost: make(chan []byte, 256), configured: make(chan struct{}), unplugged: make(chan struct{})}
	var err error
	g.control0, err = unix.Open(gadgetFolder+"dummy_udc", unix.O_RDWR|unix.O_CLOEXEC, 0)
	must(t, err)
	_, err = unix.Write(g.control0, device.descriptors())
	must(t, err)
	g.answering.Go(g.answerHost)
	g.unplug = sync.OnceFunc(func() {
		close(g.unplugged)
		g.answering.Wait()
		g.endpoints.Wait()
		unix.Close(g.control0) // This pulls the plug.
		must(t, unix.Unmount(gadgetFolder, 0))
	})
	t.Cleanup(g.unplug)
	await(t, func() error {
		if !isClosed(g.configured) {
			return errors.New("the host has not configured the gadget")
		}
		return nil
	})
	return g
}

func isClosed(channel chan struct{}) bool {
	select {
	case <-channel:
		return true
	default:
		return false
	}
}

// answerHost serves endpoint 0.
func (g *gadget) answerHost() {
	const setupEvent, pollMilliseconds = 3, 100
	for !isClosed(g.unplugged) {
		var event struct {
			Request request
			Type    uint32
		}
		if ready, _ := unix.Poll([]unix.PollFd{{Fd: int32(g.control0), Events: unix.POLLIN}}, pollMilliseconds); ready < 1 {
			continue
		}
		raw := make([]byte, binary.Size(event))
		if _, err := unix.Read(g.control0, raw); err != nil {
			continue
		}
		if _, err := binary.Decode(raw, binary.LittleEndian, &event); err == nil && event.Type == setupEvent {
			g.answer(event.Request)
		}
	}
}

// answer ignores errors, which are requests that the host has given up.
func (g *gadget) answer(r request) {
	const setConfiguration = 9
	if r.toHost() {
		reply := g.text(byte(r.Value))
		if !r.standard() {
			reply = g.control(r, nil)
		}
		_, _ = unix.Write(g.control0, reply[:min(len(reply), int(r.Length))])
		return
	}
	if r.standard() && r.Code == setConfiguration && !isClosed(g.configured) {
		g.configure()
	}
	data := make([]byte, r.Length)
	if _, err := unix.Read(g.control0, data); err == nil && !r.standard() {
		g.control(r, data)
	}
}

// text is a string descriptor, the only standard one that gadgetfs leaves to us. The first lists the languages.
func (g *gadget) text(index byte) []byte {
	units := []uint16{0x0409}
	if index != 0 {
		units = utf16.Encode([]rune(g.name))
	}
	descriptor, _ := binary.Append([]byte{byte(2 + 2*len(units)), 3}, binary.LittleEndian, units)
	return descriptor
}

// configure starts a goroutine for each direction.
func (g *gadget) configure() {
	g.runEndpoint("ep2out-bulk", bulkOut, func(fd int) {
		g.out = fd
		g.serve(g)
	})
	g.runEndpoint("ep1in-bulk", bulkIn, func(fd int) {
		for {
			select {
			case data := <-g.toHost:
				_, _ = unix.Write(fd, data) // It fails when the plug is pulled.
			case <-g.unplugged:
				return
			}
		}
	})
	close(g.configured)
}

// runEndpoint serves an endpoint until the gadget is unplugged. Only a signal ends a transfer that the
// host has not taken up.
func (g *gadget) runEndpoint(name string, descriptor []byte, serve func(fd int)) {
	fd, err := unix.Open(gadgetFolder+name, unix.O_RDWR|unix.O_CLOEXEC, 0)
	if err == nil {
		_, err = unix.Write(fd, slices.Concat([]byte{1, 0, 0, 0}, descriptor))
	}
	if err != nil {
		g.t.Errorf("%s: %v", name, err)
	}
	g.endpoints.Go(func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer unix.Close(fd)
		var ended atomic.Bool
		defer ended.Store(true)
		thread := unix.Gettid()
		go func() {
			for <-g.unplugged; !ended.Load(); time.Sleep(time.Millisecond) {
				_ = unix.Tgkill(os.Getpid(), thread, unix.SIGURG) // Go's runtime takes this one as harmless.
			}
		}()
		serve(fd)
	})
}

// Read returns the host's next packet.
func (g *gadget) Read(packet []byte) (int, error) {
	length, err := unix.Read(g.out, packet[:packetSize])
	if errors.Is(err, unix.EINTR) && !isClosed(g.unplugged) {
		return g.Read(packet)
	}
	return max(length, 0), err
}

// Write never waits: what the host does not fetch in time is lost.
func (g *gadget) Write(data []byte) (int, error) {
	select {
	case g.toHost <- slices.Clone(data):
	default:
	}
	return len(data), nil
}
