package others

import (
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/canlink"
	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// The nodes have short IDs. A has the alias AAA, and 123 is the proxy of the node 1 beyond.
const nodeA, nodeB, beyond olcb.NodeID = 0xA, 0xB, 1

// rig is a table among neighbours that only take notes.
type rig struct {
	layertest.Base
	*Table
	t         *testing.T
	bus, jmri *link.Link
	inUse     map[aliasmap.Alias]bool
	busy      bool
	notes     []string
}

func (r *rig) note(text string) { r.notes = append(r.notes, text) }

func (r *rig) Heard(olcb.NodeID, link.Place) bool                           { return true }
func (r *rig) Knows(id olcb.NodeID) bool                                    { return id == beyond }
func (r *rig) NodeReachable(olcb.NodeID)                                    {}
func (r *rig) UnidentifiedChanged(*link.Link)                               {}
func (r *rig) NodeLeft(id olcb.NodeID)                                      { r.note(fmt.Sprintf("%X left", uint64(id))) }
func (r *rig) AliasInUse(alias aliasmap.Alias)                              { r.inUse[alias] = true }
func (r *rig) AliasFree(alias aliasmap.Alias)                               { delete(r.inUse, alias) }
func (r *rig) AskWho(at link.Place)                                         { r.note("who is " + at.Alias.String()) }
func (r *rig) Enquire(id olcb.NodeID, _ *link.Link)                         { r.note(fmt.Sprintf("enquiry %X", uint64(id))) }
func (r *rig) AnswerUnidentified(*link.Link, can.Frame, frames.Header) bool { return false }
func (r *rig) AliasMisplaced(*link.Link)                                    { r.note("misplaced") }
func (r *rig) OwnIDClaimed(link.Place)                                      { r.note("own ID claimed") }
func (r *rig) BusIsBusy() bool                                              { return r.busy }
func (r *rig) Overhear(m olcb.Message)                                      { r.note(fmt.Sprintf("overheard %v", m.MTI)) }

func (r *rig) Receive(e *link.Envelope) {
	r.note(fmt.Sprintf("%v %X>%X %X", e.MTI, uint64(e.Source), uint64(e.Destination), e.Data))
}

func (r *rig) EnquireBehind(id olcb.NodeID, l *link.Link) bool {
	r.Enquire(id, l)
	return true
}

func (r *rig) Addressee(alias aliasmap.Alias) olcb.NodeID {
	return map[aliasmap.Alias]olcb.NodeID{0x123: beyond}[alias]
}

func (r *rig) RejectDatagram(_ canlink.Message, reason olcb.ErrorCode) {
	r.note(fmt.Sprintf("rejected %X", uint16(reason)))
}

func newRig(t *testing.T) *rig {
	r := &rig{Base: layertest.NewBase(), t: t, inUse: map[aliasmap.Alias]bool{}}
	r.Table = New(layertest.OwnID, r.Clock, r.Report, r, r)
	r.bus, r.jmri = r.NewLink(status.LinkCAN, "can0", "main"), r.NewLink(status.LinkGridConnectClient, "jmri", "main")
	r.feed(r.bus, ":X17000AAAN;", ":X10700AAAN;", ":X10701AAAN00000000000A;")
	r.after(time.Second)
	return r
}

func (r *rig) feed(from *link.Link, lines ...string) {
	for _, line := range lines {
		frame := layertest.Frame(line)
		header := frames.Parse(&frame)
		from.Traffic.In++
		r.Table.Receive(from, &frame, &header)
	}
}

// after lets time pass, and compares the notes since the last call.
func (r *rig) after(duration time.Duration, want ...string) {
	r.t.Helper()
	r.Clock.Run(duration)
	if !slices.Equal(r.notes, want) {
		r.t.Fatalf("got %q, want %q", r.notes, want)
	}
	r.notes = nil
}

func TestMessagesForTheWorldBeyondGoUpWholeAndOthersAreOnlyOverheard(t *testing.T) {
	r := newRig(t)
	r.feed(r.bus, ":X1B123AAAN0102030405060708;", ":X195B4AAAN0000000000000001;", ":X1D123AAAN09;", ":X1BBBBAAAN20;", ":X1DBBBAAAN20;")
	r.after(time.Minute, "0x05B4 A>0 0000000000000001", "0x1C48 A>1 010203040506070809", "overheard 0x1C48")
}

func TestDatagramTransport732ABrokenDatagramIsRejectedWithItsCause(t *testing.T) {
	r := newRig(t)
	r.feed(r.bus, ":X1D123AAAN01;", ":X1B123AAAN01;", ":X1B123AAAN01;")
	r.busy = true
	r.after(time.Minute, "rejected 2041", "rejected 2042")
	r.busy = false
	r.after(time.Second, "rejected 2011")
}

func TestAMessageThatHasLostAFrameOrItsNodeIsNeverJoined(t *testing.T) {
	for want, upset := range map[string]func(*rig){
		"":                        func(r *rig) { r.FrameLost(r.bus) },
		"0x0100 A>0 00000000000A": func(r *rig) { r.feed(r.bus, ":X19100AAAN00000000000A;") },
	} {
		r := newRig(t)
		r.feed(r.bus, ":X1B123AAAN01;")
		upset(r)
		r.feed(r.bus, ":X1D123AAAN02;")
		r.after(0, slices.DeleteFunc([]string{want, "rejected 2041"}, func(note string) bool { return note == "" })...)
	}
}

func TestFramesFromAnUnknownAliasWaitInOrderUntilItHasSaidWhoItIs(t *testing.T) {
	r := newRig(t)
	r.feed(r.jmri, ":X19490BBBN;", ":X19828BBBN0123;")
	r.after(0, "who is BBB")
	if !r.HasUnknownSenders() || r.Unidentified(r.jmri) != 1 {
		t.Error("the alias does not count as unidentified")
	}
	r.feed(r.jmri, ":X19170BBBN00000000000B;")
	r.after(time.Minute, "0x0490 B>0 ", "0x0828 B>1 ", "0x0170 B>0 00000000000B", "enquiry B")
}

func TestAnAliasOnABusThatNeverSaysWhoItIsLosesItsFramesAfterThreeSeconds(t *testing.T) {
	r := newRig(t)
	r.feed(r.bus, ":X19490BBBN;")
	r.after(2900*time.Millisecond, "who is BBB", "enquiry 0")
	early := r.Report.Counters.Discards[status.DiscardUnknownAlias]
	r.feed(r.NewLink(status.LinkCAN, "can1", "main"), ":X10700BBBN;")
	r.after(200*time.Millisecond, "misplaced")
	if lost := r.Report.Counters.Discards[status.DiscardUnknownAlias]; early != 0 || lost != 1 {
		t.Errorf("%d frames were lost early, and %d in all", early, lost)
	}
}

func TestFrameTransfer623AnEmptyEnquiryVoidsAliasesUntilTheyAreConfirmed(t *testing.T) {
	for answer, want := range map[string][]string{
		":X10701AAAN00000000000A;": {"0x0490 A>0 "},
		":X10701AAAN00000000000C;": {"A left", "0x0490 C>0 "},
		":X19170AAAN000000000001;": {"0x0490 A>0 ", "0x0170 A>0 000000000001"},
		":X10700AAAN;":             {"0x0490 A>0 "},
	} {
		r := newRig(t)
		r.feed(r.jmri, ":X10702BBBN;")
		r.feed(r.bus, ":X19490AAAN;")
		r.after(0, "enquiry A", "who is AAA")
		if _, known := r.LinkOf(0xAAA); known || r.PlaceOf(nodeA).Alias != 0xAAA {
			t.Error("a void alias is known for sure, or cannot be addressed")
		}
		r.feed(r.bus, answer)
		r.after(time.Minute, want...)
	}
}

func TestANodeHasLeftWhenItResetsItsAliasButNotAnOldOne(t *testing.T) {
	r := newRig(t)
	r.feed(r.bus, ":X10701456N00000000000A;")
	hadTwo := r.HasOtherAlias(nodeA, 0x456)
	r.feed(r.bus, ":X10703AAAN00000000000A;")
	r.after(time.Second)
	if places := maps.Collect(r.Nodes); !hadTwo || len(places) != 1 || places[nodeA] != (link.Place{Link: r.bus, Alias: 0x456}) {
		t.Errorf("the nodes are %v", places)
	}
	r.feed(r.bus, ":X10703456N00000000000A;")
	r.after(0, "A left")
}

func TestANodeIsAskedForItsDefinitionWhenTablesMayHaveItWrong(t *testing.T) {
	r := newRig(t)
	r.feed(r.jmri, ":X10701456N00000000000A;")
	r.after(time.Second, "enquiry A")
	r.feed(r.jmri, ":X10702456N;")
	r.after(time.Second, "enquiry A")
	r.Recheck(nodeB)
	r.feed(r.jmri, ":X10701789N050101018C00;")
	r.after(time.Second, "own ID claimed")
}

func TestEveryAliasIsFreeAgainOnceItsUserHasGone(t *testing.T) {
	r := newRig(t)
	r.feed(r.jmri, ":X10701BBBN00000000000B;", ":X10701CCCN00000000000C;", ":X17000DDDN;")
	r.after(time.Minute)
	r.ForgetQuietest()
	r.ForgetNode(nodeB)
	if !maps.Equal(r.inUse, map[aliasmap.Alias]bool{0xCCC: true}) {
		t.Errorf("%v are in use", r.inUse)
	}
	r.ForgetLink(r.jmri)
	sizes := report.Sizes{"in use": len(r.inUse)}
	r.AddSizes(sizes)
	if slices.Max(slices.Collect(maps.Values(sizes))) != 0 {
		t.Errorf("left behind: %v", sizes)
	}
}
