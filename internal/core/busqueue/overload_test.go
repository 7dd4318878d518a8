package busqueue

import (
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// offer queues frames that the bus admits, and returns how many those were. The node is zero for
// frames that are only passed on.
func (r *rig) offer(node olcb.NodeID, lines ...string) (admitted int) {
	for _, line := range lines {
		frame := layertest.Frame(line)
		if item := (Item{Frame: frame, Header: frames.Parse(&frame), Origin: r.from, Node: node}); r.Admit(&item) {
			r.queue.Push(item, order.Flow(node))
			admitted++
		}
	}
	r.Wake()
	return admitted
}

func (r *rig) wantTaken(t *testing.T, want ...string) {
	t.Helper()
	r.Clock.Run(time.Second)
	if !slices.EqualFunc(r.taken, want, func(frame can.Frame, line string) bool { return frame == layertest.Frame(line) }) {
		t.Errorf("got %v, want %v", r.taken, want)
	}
}

func TestABusThatOverloadsAnotherLosesWholeMessagesAndEventsLast(t *testing.T) {
	r := newRig(status.LinkCAN)
	r.from = r.NewLink(status.LinkCAN, "can1", "main")
	r.push(limits.BusOverload-1, ":X19668AAAN0BBB;")
	begun := r.offer(0, ":X1BBBBAAAN01;", ":X1DBBBAAAN02;")
	later := r.offer(0, ":X1BBBBAAAN01;", ":X1DBBBAAAN02;")
	events := r.offer(0, slices.Repeat([]string{event}, limits.BusEventOverload)...)
	ofAnother := r.offer(0, ":X195B4CCCN0102030405060708;")
	if begun != 2 || later != 0 || events != limits.BusEventOverload-limits.BusOverload-1 || ofAnother != 1 {
		t.Errorf("admitted: %d, then %d frames of a datagram, %d events, and %d of another node", begun, later, events, ofAnother)
	}
	if problems := r.Report.Incidents(); len(problems) != 1 || problems[0].Kind != status.ProblemOverload {
		t.Errorf("the problems are %+v", problems)
	}
}

func TestABusThatComesBackGetsWhatIsRecentAndNoHalfMessage(t *testing.T) {
	r := newRig(status.LinkSerial)
	r.Close()
	r.offer(0, event, ":X1BBBBAAAN01;")
	r.Clock.Run(2 * time.Second)
	r.offer(0, ":X1DBBBAAAN02;", ":X195B4AAAN0000000000000002;")
	r.Clock.Run(2 * time.Second)
	r.Open()
	r.Wake()
	r.wantTaken(t, ":X195B4AAAN0000000000000002;")
	if lost := r.Report.Counters.Discards[status.DiscardBusUnavailable]; lost != 3 || !r.Drained() {
		t.Errorf("%d frames were counted as lost", lost)
	}
}

func TestAfterACollisionTheResetGoesFirstAndWholeMessagesMoveToTheNewAlias(t *testing.T) {
	const node, reset = 0xA, ":X10703AAAN00000000000A;"
	r := newRig(status.LinkSerial)
	r.offer(node, ":X1DBBBAAAN02;", event, ":X19828AAAN0CCC;")
	r.offer(0xD, ":X195B4DDDN;")
	r.queue.PushOwn(Checks, layertest.Frame(":X17000AAAN;"), false)
	r.queue.PushDefinition(layertest.Frame(":X10701EEEN00000000000E;"))
	r.queue.Revoke(0xAAA, node)
	r.queue.PushUrgent(layertest.Frame(reset))
	r.queue.PushUrgent(layertest.Frame(reset))
	if removed := []int{r.queue.Relabel(node, 0x123), r.queue.RemoveTo(0xCCC), r.queue.RemoveFor(0xD)}; !slices.Equal(removed, []int{1, 1, 1}) {
		t.Errorf("%v were removed", removed)
	}
	r.wantTaken(t, reset, ":X195B4123N0102030405060708;", ":X10701EEEN00000000000E;")
	if r.queue.Size() != 0 {
		t.Errorf("%d entries stay behind", r.queue.Size())
	}
}

func TestABusThatItsNodesKeepFullNamesTheBusiestAndShowsItsLoad(t *testing.T) {
	r := newRig(status.LinkCAN)
	r.hear(1, limits.BusFullAtPowerUp-time.Second)
	early, _ := r.Busiest()
	r.hear(1, 2*time.Second)
	talkers, _ := r.Busiest()
	bus, _ := r.Status(nil)
	if len(early) != 0 || !slices.Equal(talkers, []Talker{{0xBBB, 1}}) || bus.Load < 0.99 || !r.Busy() {
		t.Errorf("during a power-up %v, later %v, at a load of %v", early, talkers, bus.Load)
	}
}

func TestAStopThatPassesFramesLeavesAConsistTimeToForwardASpeed(t *testing.T) {
	r := newRig(status.LinkSerial)
	r.push(1, ":X195EBAAAN0BBB004000;")
	r.push(20, event)
	r.push(1, ":X195EBAAAN0CCC02;")
	r.Clock.Run(9 * time.Millisecond)
	early := len(r.taken)
	r.Clock.Run(time.Second)
	if early != 1 || r.taken[1] != layertest.Frame(":X195EBAAAN0CCC02;") {
		t.Errorf("%d frames left within 9 ms, of %v", early, r.taken)
	}
}
