package segment

import (
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	nodeA  olcb.NodeID = 0x0200_0000_000A
	beyond olcb.NodeID = 0x0300_0000_0001
)

// rig is a segment with one client, under a layer that only takes notes.
type rig struct {
	layertest.Base
	*Segment
	client   layertest.Peer
	port     *Port
	received []olcb.Message
	left     []olcb.NodeID
}

func (r *rig) Heard(olcb.NodeID, Place) bool              { return true }
func (r *rig) Receive(e *Envelope)                        { r.received = append(r.received, e.Kept().Message) }
func (r *rig) Overhear(olcb.Message)                      {}
func (r *rig) Route(Envelope)                             {}
func (r *rig) Demand(*link.Link, eventproto.Range) Demand { return Wanted }

func (r *rig) Locate(id olcb.NodeID) Whereabouts {
	return map[olcb.NodeID]Whereabouts{nodeA: Here, beyond: Beyond}[id]
}

func (r *rig) Notice(notice Notice) {
	if notice.Kind == NodeLeft {
		r.left = append(r.left, notice.Node)
	}
}

func newRig() *rig {
	r := &rig{Base: layertest.NewBase()}
	r.Segment = New(Config{Name: "main", OwnID: layertest.OwnID, Clock: r.Clock, Report: r.Report, Log: r.Pool.NewLog(), Upper: r})
	r.client = r.NewPeer(status.LinkGridConnectClient, "jmri", "main")
	r.port = r.AddConnection(r.client.Link, r.client.Outbox)
	r.port.Up()
	r.feed(":X17020AAAN;", ":X10701AAAN02000000000A;")
	r.Clock.Run(time.Second)
	r.client.Read()
	return r
}

func (r *rig) feed(lines ...string) {
	for _, line := range lines {
		frame := layertest.Frame(line)
		header := frames.Parse(&frame)
		r.port.Receive(&frame, &header)
	}
}

// wantSent returns the alias in the first line. Reservations are left out, and ??? is any alias.
func (r *rig) wantSent(t *testing.T, want ...string) (alias string) {
	t.Helper()
	r.Clock.RunDue()
	got := slices.DeleteFunc(strings.Fields(string(r.client.Read())), regexp.MustCompile(`^:X1([4-7]|0700)`).MatchString)
	pattern := strings.ReplaceAll(strings.Join(want, " "), "?", ".")
	if !regexp.MustCompile("^" + pattern + "$").MatchString(strings.Join(got, " ")) {
		t.Fatalf("got %v, want %v", got, want)
	}
	return got[0][7:10]
}

func TestAMessageGoesDownUnderAProxyAndTheAnswerComesUpWhole(t *testing.T) {
	r := newRig()
	r.Send(&Envelope{Message: olcb.Message{MTI: olcb.Datagram, Source: beyond, Destination: nodeA, Data: make([]byte, 9)}})
	proxy := r.wantSent(t, ":X10701???N030000000001;", ":X1BAAA???N0000000000000000;", ":X1DAAA???N00;")
	r.feed(":X1B"+proxy+"AAAN0102030405060708;", ":X1D"+proxy+"AAAN09;", ":X1ABBBAAAN20;")
	want := []olcb.Message{{MTI: olcb.Datagram, Source: nodeA, Destination: beyond, Data: []byte{1, 2, 3, 4, 5, 6, 7, 8, 9}}}
	if !reflect.DeepEqual(r.received, want) {
		t.Errorf("got %+v", r.received)
	}
}

func TestAProxyLastsUntilItsNodeIsGone(t *testing.T) {
	r := newRig()
	r.Represent(beyond)
	proxy := r.wantSent(t, ":X10701???N030000000001;")
	r.NodeGone(beyond, time.Second)
	r.Clock.Run(time.Second)
	r.wantSent(t, ":X10703"+proxy+"N030000000001;")
}

func TestANodeHasLeftWhenItResetsItsAliasOrAnotherTakesIt(t *testing.T) {
	for _, line := range []string{":X10703AAAN02000000000A;", ":X10701AAAN02000000000B;"} {
		r := newRig()
		reached := r.Reaches(nodeA)
		r.feed(line)
		if !reached || r.Reaches(nodeA) || !slices.Equal(r.left, []olcb.NodeID{nodeA}) {
			t.Errorf("after %s, %v have left", line, r.left)
		}
	}
}

func TestFramesFromAnUnknownAliasWaitUntilItHasSaidWhoItIs(t *testing.T) {
	r := newRig()
	r.feed(":X195B4BBBN0000000000000001;")
	r.wantSent(t, ":X10701???N050101018C00;", ":X19490???N;", ":X19488???N0BBB;")
	early := len(r.received)
	r.feed(":X10701BBBN02000000000B;")
	if early != 0 || len(r.received) != 1 || r.received[0].Source != 0x0200_0000_000B {
		t.Errorf("%d came early, and then %+v", early, r.received)
	}
}
