//go:build vm

package gateway

import (
	"encoding/binary"
	"fmt"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"
	"golang.org/x/sys/unix"

	"lcbgwd/internal/lcc/frames"
)

// shapedRate makes a virtual interface as fast as an LCC bus for frames like the given one. A shaper
// counts each as the 16 bytes of struct can_frame.
func shapedRate(typical can.Frame) int { return frames.LCCBitrate * 16 * 8 / frames.Bits(&typical) }

// addTimedBus makes a bus for one sender, on which the time of a gap is lost. It returns its dump.
func addTimedBus(t testing.TB, name string, typical can.Frame) *peer {
	addBus(t, name, false)
	shell(t, fmt.Sprintf("tc qdisc add dev %s root netem rate %dbit", name, shapedRate(typical)))
	return dump(t, name)
}

// addArbitratedBus makes a bus on which the waiting frame of the highest priority goes next. It
// makes up for a short gap afterwards, so it is no measure of a rate. It returns its dump.
func addArbitratedBus(t testing.TB, name string, typical can.Frame) *peer {
	addBus(t, name, false)
	// The second shaper delays nothing. It holds the frame that has won, which on a real bus has
	// started, and would otherwise be overtaken for as long as the first one lets it wait.
	shell(t, fmt.Sprintf(`ip link set %[1]s txqueuelen 1000
		tc qdisc add dev %[1]s root handle 1: tbf rate %[2]dbit burst 20 limit 160
		tc qdisc add dev %[1]s parent 1:1 handle 2: tbf rate 100mbit burst 16000 limit 160
		tc qdisc add dev %[1]s parent 2:1 pfifo_fast`, name, shapedRate(typical)))
	return dump(t, name)
}

// priority is a socket's, by which pfifo_fast puts its frames before or after the gateway's.
type priority int

const (
	winsArbitration  priority = 6
	losesArbitration priority = 1
)

// controller sends for the nodes on a bus. Its writes wait while a few hundred frames do.
type controller int

func addController(t testing.TB, name string, rank priority) controller {
	iface, err := net.InterfaceByName(name)
	must(t, err)
	fd, err := unix.Socket(unix.AF_CAN, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.CAN_RAW)
	must(t, err)
	t.Cleanup(func() { unix.Close(fd) })
	must(t, unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_PRIORITY, int(rank)))
	must(t, unix.SetsockoptCanRawFilter(fd, unix.SOL_CAN_RAW, unix.CAN_RAW_FILTER, nil))
	must(t, unix.Bind(fd, &unix.SockaddrCAN{Ifindex: iface.Index}))
	return controller(fd)
}

// send takes a frame as cansend does.
func (c controller) send(text string) error {
	var frame can.Frame
	if err := frame.UnmarshalString(text); err != nil {
		return err
	}
	raw := append(binary.NativeEndian.AppendUint32(nil, frame.ID|unix.CAN_EFF_FLAG), frame.Length, 0, 0, 0)
	_, err := unix.Write(int(c), append(raw, frame.Data[:]...))
	return err
}

// nextFrame returns the next frame of a dump that matches, and when it was on the bus.
func nextFrame(bus *peer, pattern string) (frame can.Frame, at time.Time) {
	lines := bus.until(pattern)
	fields := strings.Fields(lines[len(lines)-1])
	microseconds, err := strconv.ParseInt(strings.NewReplacer("(", "", ".", "", ")", "").Replace(fields[0]), 10, 64)
	must(bus.t, err)
	must(bus.t, frame.UnmarshalString(fields[2]))
	return frame, time.UnixMicro(microseconds)
}
