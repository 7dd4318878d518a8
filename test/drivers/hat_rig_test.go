//go:build vm && linux

package drivers

import (
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"
	"unsafe"

	"go.einride.tech/can"
	"golang.org/x/sys/unix"
)

const (
	knobs = "/sys/module/mcp2515_model/parameters/"

	// The values of the knob "line".
	lineWired, lineHigh, lineLow = 0, 1, 2

	hatSegment = "[segment.main]\ncan = \"can0\"\nbitrate = 125000\n"
)

// layout is the nodes on the HAT's bus.
type layout struct {
	t    *testing.T
	file *os.File
}

// fitHAT gives the machine a new HAT as can0, with the model's knobs as given, such as "nodes=0".
func fitHAT(t *testing.T, settings ...string) layout {
	shell(t, "ip link set can0 down; rmmod mcp2515_model; insmod /tmp/mcp2515_model.ko "+strings.Join(settings, " ")+"; ip link set layout0 up")
	t.Cleanup(func() {
		if trouble := shell(t, "dmesg --read-clear --level=err,crit,alert,emerg"); strings.Contains(trouble, "mcp25") {
			t.Error(trouble)
		}
	})
	iface, err := net.InterfaceByName("layout0")
	must(t, err)
	fd, err := unix.Socket(unix.AF_CAN, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, unix.CAN_RAW)
	must(t, err)
	must(t, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 32<<20))
	must(t, unix.SetsockoptInt(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_RECV_OWN_MSGS, 1))
	must(t, unix.Bind(fd, &unix.SockaddrCAN{Ifindex: iface.Index}))
	l := layout{t, os.NewFile(uintptr(fd), "layout0")}
	t.Cleanup(func() { l.file.Close() })
	return l
}

func turn(t *testing.T, knob string, value int) {
	t.Helper()
	must(t, os.WriteFile(knobs+knob, []byte(strconv.Itoa(value)), 0))
}

// attempts returns how often the chip has begun a frame on the wire.
func attempts(t *testing.T) string {
	text, err := os.ReadFile(knobs + "attempts")
	must(t, err)
	return strings.TrimSpace(string(text))
}

// send has a node send an extended frame, written as for cansend. It waits while many frames do.
func (l layout) send(format string, values ...any) error {
	var frame can.Frame
	if err := frame.UnmarshalString(fmt.Sprintf(format, values...)); err != nil {
		return err
	}
	raw := append(binary.NativeEndian.AppendUint32(nil, frame.ID|unix.CAN_EFF_FLAG), frame.Length, 0, 0, 0)
	_, err := l.file.Write(append(raw, frame.Data[:]...))
	return err
}

// chatter has a node report an event at each interval, until the test ends.
func (l layout) chatter(interval time.Duration) {
	every(l.t, interval, func(number int) error { return l.send("195B4CCC#02000000000C%04X", uint16(number)) })
}

// until returns the next frame to cross the wire whose text starts so, and when it ended.
func (l layout) until(prefix string) (text string, at time.Time) {
	l.t.Helper()
	must(l.t, l.file.SetReadDeadline(time.Now().Add(patience)))
	for raw := make([]byte, unix.CAN_MTU); ; {
		if _, err := l.file.Read(raw); err != nil {
			l.t.Fatalf("no %s on the bus: %v", prefix, err)
		}
		text = fmt.Sprintf("%08X#%X", binary.NativeEndian.Uint32(raw)&unix.CAN_EFF_MASK, raw[8:8+raw[4]])
		if strings.HasPrefix(text, prefix) {
			return text, l.lastFrameTime()
		}
	}
}

func (l layout) lastFrameTime() time.Time {
	var stamp unix.Timespec
	raw, err := l.file.SyscallConn()
	must(l.t, err)
	must(l.t, raw.Control(func(fd uintptr) {
		if _, _, errno := unix.Syscall(unix.SYS_IOCTL, fd, unix.SIOCGSTAMPNS, uintptr(unsafe.Pointer(&stamp))); errno != 0 {
			l.t.Fatal(errno)
		}
	}))
	return time.Unix(stamp.Unix())
}

// joinHAT starts a gateway on a sound bus, with a client whose node has the alias AAA.
func joinHAT(t *testing.T, bus layout, segment string) (*daemon, *client) {
	d := startDaemon(t, segment)
	bus.until("19100")
	c := d.connect()
	c.send(":X10701AAAN02000000000A;:X19100AAAN02000000000A;")
	bus.until("19100AAA")
	return d, c
}

// framesPass checks both directions, with an event that no earlier frame had.
func framesPass(bus layout, c *client) {
	bus.t.Helper()
	event := fmt.Sprintf("%016X", time.Now().UnixNano())
	c.send(":X195B4AAAN" + event + ";")
	bus.until("195B4AAA#" + event)
	must(bus.t, bus.send("195B4CCC#%s", event))
	c.until(":X195B4CCCN" + event)
}
