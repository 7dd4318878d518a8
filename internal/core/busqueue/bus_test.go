package busqueue

import (
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// rig is a bus whose edge a test plays.
type rig struct {
	layertest.Base
	*Bus
	from    *link.Link
	taken   []can.Frame
	changes []string
}

func (r *rig) OutputReady()                  { r.Clock.After(0, r.transmit) }
func (r *rig) Taken(Item)                    {}
func (r *rig) CheckDeparted(can.Frame, bool) {}
func (r *rig) TestFrame() (can.Frame, bool)  { return can.Frame{}, false }
func (r *rig) Stalled()                      { r.changes = append(r.changes, "stalled") }
func (r *rig) Reset()                        { r.changes = append(r.changes, "lost") }
func (r *rig) Start() {
	r.changes = append(r.changes, "returned")
	r.Open()
}

func (r *rig) transmit() {
	r.Transmit(func(frame can.Frame) bool {
		r.taken = append(r.taken, frame)
		if !r.facts.ConfirmsOnBus {
			r.Clock.After(0, func() { r.Confirm(frame) })
		}
		return true
	})
}

func newRig(kind status.LinkKind) *rig {
	r := &rig{Base: layertest.NewBase()}
	r.from = r.NewLink(status.LinkGridConnectClient, "jmri", "main")
	r.Bus = NewBus(NewQueue(r.Clock, r.NewLink(kind, "bus", "main"), func(*Item) bool { return true }), r.Report, r, r.OutputReady)
	r.Open()
	return r
}

func (r *rig) push(count int, text string) {
	frame := layertest.Frame(text)
	for range count {
		r.queue.Push(Item{Frame: frame, Header: frames.Parse(&frame), Origin: r.from}, 0)
	}
	r.Wake()
}

// hear lets others take a share of the bus for a time, with frames that win against events.
func (r *rig) hear(share float64, duration time.Duration) {
	frame := layertest.Frame(":X194C7BBBN0102030405060708;")
	header, gap := frames.Parse(&frame), time.Duration(float64(r.duration(frames.Bits(&frame)))/share)
	for range duration / gap {
		r.Clock.Run(gap)
		r.Heard(&frame, &header)
	}
}

const event = ":X195B4AAAN0102030405060708;"

func TestABusIsDeadIfItIsSilentOrHasRoomAndNotIfItIsFull(t *testing.T) {
	for share, want := range map[float64][]string{0.001: {"stalled", "lost"}, 0.1: {"stalled", "lost"}, 1: nil} {
		r := newRig(status.LinkCAN)
		r.push(10, event)
		r.hear(share, 30*time.Second)
		if lost := r.queue.Len() == 0; !slices.Equal(r.changes, want) || lost != (want != nil) {
			t.Errorf("with %v of the bus in use: the changes are %v, and %d frames wait", share, r.changes, r.queue.Len())
		}
	}
}

func TestAnAdapterGetsWhatTheBitrateAndOthersFramesLeaveRoomFor(t *testing.T) {
	frame := layertest.Frame(event)
	for _, test := range []struct {
		bitrate      uint32
		others, want float64
	}{{0, 0.001, 0.95}, {250_000, 0.001, 0.95}, {0, 0.5, 0.4}, {0, 1, 0}} {
		r := newRig(status.LinkSerial)
		r.SetFacts(Facts{Bitrate: test.bitrate})
		r.push(5000, event)
		began := r.Clock.Now()
		r.hear(test.others, 2*time.Second)
		share := float64(r.duration(len(r.taken)*frames.Bits(&frame))) / float64(r.Clock.Since(began))
		if share < test.want-0.1 || share > 1.01-test.others {
			t.Errorf("%+v: it got %.2f of the bus", test, share)
		}
	}
}

func TestOnlyTheSenderThatIsFarAheadIsPausedAndNotForAPowerUp(t *testing.T) {
	r := newRig(status.LinkCAN)
	r.push(100_000, ":X194C7BBBN0102030405060708;")
	r.push(limits.BusReadAhead, event)
	flooder := r.from
	early := flooder.Paused()
	r.push(1, event)
	r.from = r.NewLink(status.LinkGridConnectClient, "throttle", "main")
	r.push(limits.BusFairShare, ":X195B4CCCN0102030405060708;")
	if early || !flooder.Paused() || r.from.Paused() {
		t.Errorf("paused early: %v, the flooder: %v, the other: %v", early, flooder.Paused(), r.from.Paused())
	}
}

func TestAStopPassesAFloodAndTakesAlongAnEarlierClear(t *testing.T) {
	const clearStop, stop = ":X195B4BBBN010000000000FFFC;", ":X195B4CCCN010000000000FFFD;"
	r := newRig(status.LinkSerial)
	r.push(20, event)
	r.from = r.NewLink(status.LinkGridConnectClient, "panel", "main")
	r.push(1, clearStop)
	r.push(1, stop)
	r.Clock.Run(time.Second)
	want := append([]can.Frame{layertest.Frame(clearStop), layertest.Frame(stop)}, slices.Repeat([]can.Frame{layertest.Frame(event)}, 20)...)
	if !slices.Equal(r.taken, want) {
		t.Errorf("got %v", r.taken)
	}
}

func TestAFloodOfTrainCommandsIsPausedOnlyWhileTheyLeave(t *testing.T) {
	r := newRig(status.LinkCAN)
	r.push(limits.BusFairShare+1, ":X195EBAAAN0BBB004000;")
	paused := r.queue.Holds(r.from) && r.from.Paused()
	r.hear(1, time.Second)
	if !paused || r.from.Paused() {
		t.Errorf("paused at first: %v, and while others keep the bus: %v", paused, r.from.Paused())
	}
}

func TestAGapFollowsTheEndOfAFrameThatWasConfirmedAtItsStart(t *testing.T) {
	r, frame := newRig(status.LinkCAN), layertest.Frame(event)
	r.push(100, event)
	r.Clock.RunDue()
	confirmed := 0
	for ; confirmed < len(r.taken); confirmed++ {
		r.Confirm(frame)
		r.Clock.Run(r.duration(frames.Bits(&frame)))
	}
	if confirmed == 100 {
		t.Fatal("the bus was never idle")
	}
	r.Clock.Run(r.duration(gapBits))
	if len(r.taken) == confirmed {
		t.Errorf("nothing follows the gap after %d frames", confirmed)
	}
}
