package roster

import (
	"slices"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func (r *rig) say(mti olcb.MTI, to olcb.NodeID, data ...byte) {
	r.routes.ReceiveMessage(r.hub.Link, olcb.Message{MTI: mti, Source: nodeA, Destination: to, Data: data})
}

// askedIn returns the types of the gateway's messages in some time.
func (r *rig) askedIn(duration time.Duration) (asked []olcb.MTI) {
	r.Clock.Run(duration)
	for _, m := range r.hub.Messages() {
		asked = append(asked, m.MTI)
	}
	return asked
}

func TestANodeInAnExchangeIsAskedNothingUntilThatIsOver(t *testing.T) {
	const tool = nodeA + 1
	r := newRig()
	r.routes.ReceiveMessage(r.hub.Link, layertest.From(tool, olcb.InitializationComplete))
	r.say(olcb.Datagram, tool, 0x20)
	r.WatchNodes(true)
	during, later := r.askedIn(limits.Exchange-time.Millisecond), r.askedIn(2*time.Second)
	if len(during) != 0 || len(later) == 0 {
		t.Errorf("the gateway sent %v during it, and %v later", during, later)
	}
}

func TestFirmwareUpgradeABootloaderIsNotAskedItsNameUntilItHasRestarted(t *testing.T) {
	r := newRig()
	r.say(olcb.ProtocolSupportReply, layertest.OwnID, 0x40, 0x00, 0x10)
	r.Watch()
	during := r.askedIn(time.Second)
	r.say(olcb.InitializationComplete, 0, nodeA.Append(nil)...)
	if later := r.askedIn(time.Second); len(during) != 0 || !slices.Equal(later, []olcb.MTI{olcb.SimpleNodeInfoRequest}) {
		t.Errorf("the gateway sent %v, and later %v", during, later)
	}
}

func TestOnlyATemporaryRejectionOfTheNameRequestIsTriedAgain(t *testing.T) {
	for code, want := range map[byte]int{0x20: 1, 0x10: 0} {
		r := newRig()
		r.Watch()
		r.askedIn(100 * time.Millisecond)
		r.say(olcb.OptionalInteractionRejected, layertest.OwnID, code, 0, 0x0D, 0xE8)
		if asked := r.askedIn(1500 * time.Millisecond); len(asked) != want {
			t.Errorf("after the code %X00 the gateway sent %v", code, asked)
		}
	}
}

func TestTheNodeOfALinkThatVanishesIsSilentForADayAndOtherwiseHasLeft(t *testing.T) {
	for vanishes, want := range map[bool]int{true: 1, false: 0} {
		r := newRig()
		if vanishes {
			r.Vanished(r.hub.Link)
		}
		r.hub.Link.Up = false
		r.routes.Down(r.hub.Link)
		r.Removed(r.hub.Link)
		_, silent := r.Counts()
		r.Clock.Run(limits.SilentShown)
		if all, _ := r.Counts(); silent != want || all != 1 {
			t.Errorf("%d nodes were silent, and %d are listed after a day", silent, all)
		}
	}
}

func TestASilentNodeIsAskedForWhenAToolWantsAllAliases(t *testing.T) {
	r := newRig()
	r.run(time.Second, true)
	r.routes.Say(r.routes.Self().Verify(nodeA))
	r.run(10*time.Second, false)
	before := r.state()
	r.AllWanted()
	r.run(time.Second, true)
	if before != status.NodeSilent || r.state() != status.NodePresent {
		t.Errorf("the node was %s, and is %s", before, r.state())
	}
}
