package core_test

import (
	"bytes"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const eventLine = ":X195B4AAAN0102030405060708;\n"

// flood is a sender with a healthy reader, and one that a test plays.
type flood struct {
	*rig
	sender, healthy, other *end
	delivered              int
}

func newFlood(t *testing.T, count int) *flood {
	f := &flood{rig: newRig(t)}
	f.sender = f.add(status.LinkGridConnectClient, "sender", "main")
	f.healthy = f.add(status.LinkGridConnectClient, "healthy", "main")
	f.other = f.add(status.LinkGridConnectClient, "other", "main")
	f.sender.send(":X10701AAAN02000000000A;")
	f.wait(time.Second)
	f.healthy.take()
	f.other.jammed = true
	f.sender.write(bytes.Repeat([]byte(eventLine), count))
	return f
}

// run lets the other client read some bytes after each interval, and returns the fewest frames that
// the healthy one got in one interval.
func (f *flood) run(intervals int, interval time.Duration, read int) (fewest int) {
	fewest = 1 << 30
	for range intervals {
		f.wait(interval)
		for left := read; left > 0 && !f.other.hungUp && len(f.other.Output()) > 0; {
			count := min(left, len(f.other.Output()))
			f.other.Wrote(count)
			left -= count
		}
		got := len(f.healthy.take())
		f.delivered, fewest = f.delivered+got, min(fewest, got)
	}
	return fewest
}

func TestAClientThatNeverReadsIsDroppedAndSlowsOthersForUnderASecond(t *testing.T) {
	const count = 200_000
	f := newFlood(t, count)
	f.run(1, time.Second, 0)
	if f.delivered != count || !f.other.hungUp || f.Status().Counters.Disconnects[status.DisconnectStuck] != 1 {
		t.Errorf("%d frames arrived in 1 s, and the disconnects are %v", f.delivered, f.Status().Counters.Disconnects)
	}
	if !strings.Contains(f.log.String(), "stopped reading") {
		t.Errorf("the log gives no reason:\n%s", &f.log)
	}
}

func TestAClientThatStopsReadingAQuietLayoutIsDroppedInTheEnd(t *testing.T) {
	f := newFlood(t, 1)
	f.wait(limits.ClientStuck - time.Second)
	if f.other.hungUp {
		t.Error("it was dropped early")
	}
	f.wait(2 * time.Second)
	if !f.other.hungUp {
		t.Error("it was not dropped")
	}
}

func TestAReaderThatIsOnlySlowerThanAFloodIsKept(t *testing.T) {
	const count = 300_000
	f := newFlood(t, count)
	f.run(1000, 100*time.Millisecond, 10_000)
	if f.delivered != count || f.other.hungUp {
		t.Errorf("%d frames arrived, and the disconnects are %v", f.delivered, f.Status().Counters.Disconnects)
	}
}

func TestAReaderThatTricklesCannotSlowTheLayoutBelowBusSpeed(t *testing.T) {
	const busFramesPerSecond = 1000
	for _, bytesPerSecond := range []int{100, 5000, 20_000} {
		f := newFlood(t, 300_000)
		for len(f.sender.unread) > 0 {
			if got := f.run(1, time.Second, bytesPerSecond); got < busFramesPerSecond && len(f.sender.unread) > 0 {
				t.Fatalf("beside a reader of %d bytes/s, only %d frames passed in a second", bytesPerSecond, got)
			}
		}
	}
}

func TestABusNeverWaitsForAClient(t *testing.T) {
	const count = 200_000
	f := newFlood(t, 0)
	bus := f.add(status.LinkCAN, "can0", "main")
	bus.write(bytes.Repeat([]byte(":S123N0102030405060708;"), count))
	if len(bus.unread) > 0 {
		t.Error("the bus was paused")
	}
}
