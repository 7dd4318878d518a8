package route

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/core/segment"
	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func (signNotes) AliasMisplaced(*link.Link)          {}
func (signNotes) OwnCheckSent(can.Frame, *link.Link) {}
func (signNotes) PathLost(*link.Link)                {}

const board olcb.NodeID = 0x0200_0000_000A

// busRig adds to a rig a segment with one bus, on which board has started as AAA. nodeA has started on
// the first connection, and has a proxy.
type busRig struct {
	*rig
	main  *Segment
	port  *segment.Port
	cable layertest.Cable
	proxy string
}

func newBusRig(filters Filters, start string) *busRig {
	r := &busRig{rig: newRig()}
	r.main = r.AddSegment(func(s *Segment) *segment.Segment {
		return segment.New(segment.Config{
			Name: "main", OwnID: layertest.OwnID, Clock: r.Clock, Report: r.Report, Log: r.Pool.NewLog(), Upper: s, Signs: signNotes{&r.news},
		})
	})
	r.main.SetFilters(filters)
	r.port = r.main.lower.AddBus(r.NewLink(status.LinkCAN, "can0", "main"), r.cable.OutputReady)
	r.cable.Clock, r.cable.Bus = r.Clock, r.port.Bus
	r.main.AddPort(r.port.Link, r.port)
	r.Up(r.port.Link)
	r.send(0, layertest.From(nodeA, olcb.InitializationComplete))
	r.after(5 * time.Second)
	r.feed(":X10701AAAN02000000000A;", start)
	for _, p := range r.peers {
		p.Read()
	}
	r.proxy, r.news = r.main.lower.Ours.AliasOf(nodeA).String(), nil
	return r
}

const fullStart, simpleStart = ":X19100AAAN02000000000A;", ":X19101AAAN02000000000A;"

func (r *busRig) feed(lines ...string) {
	for _, line := range lines {
		frame := layertest.Frame(line)
		header := frames.Parse(&frame)
		r.port.Link.Traffic.In++
		r.port.Receive(&frame, &header)
	}
}

// after lets time pass, and returns what the gateway has put on the bus.
func (r *busRig) after(duration time.Duration) []string {
	r.Clock.Run(duration)
	return r.cable.Lines()
}

func (r *busRig) sendEvent(mti olcb.MTI, event olcb.EventID) {
	r.send(0, olcb.Message{MTI: mti, Source: nodeA, Data: event.Append(nil)})
}

// heard returns the types of the messages that the first connection has got.
func (r *busRig) heard() string {
	var got []olcb.MTI
	for _, m := range r.peers[0].Messages() {
		got = append(got, m.MTI)
	}
	return fmt.Sprint(got)
}

func TestMessagesCrossBetweenABusAndAConnectionUnlessTheyAreSpecial(t *testing.T) {
	r := newBusRig(Filters{}, fullStart)
	r.send(0, to(board))
	r.send(0, layertest.From(nodeA, 0x2110))
	layertest.Want(t, r.after(time.Second), ":X1AAAA"+r.proxy+"N;")
	r.feed(":X19A28AAAN0"+r.proxy+";", ":X195B4AAAN0000000000000001;", ":X19828AAAN0BBB;")
	want(t, r.heard(), "[0x0A28 0x05B4]")
}

func TestTheOwnNodeAnswersAndAnnouncesItselfAgainUnderANewName(t *testing.T) {
	r := newBusRig(Filters{}, fullStart)
	r.feed(":X19828AAAN0"+r.main.lower.Ours.AliasOf(layertest.OwnID).String()+";", ":X19490AAAN050101018C00;")
	r.SetInfo(olcb.NodeInfo{UserName: "Shed"})
	layertest.Want(t, r.after(time.Second), ":X19668???N0AAA????????????;", ":X19170???N050101018C00;", ":X19100???N050101018C00;")
}

func TestMessagesUnderAnothersIDAreSignsOfALoopOrADuplicate(t *testing.T) {
	r := newBusRig(Filters{}, fullStart)
	want(t, r.send(0, layertest.From(layertest.OwnID, olcb.EventReport)), "[[] [] []]")
	r.feed(":X19170AAAN03000000000A;")
	want(t, fmt.Sprint(r.news), "[own ID used ID claimed]")
}

func TestAnEnquiryForANodeThatIsNowhereLooksBeyondTheSegment(t *testing.T) {
	r := newBusRig(Filters{}, fullStart)
	r.feed(":X10702AAAN03000000000C;")
	want(t, r.heard(), "[0x0490]")
	r.send(2, layertest.From(nodeC, olcb.VerifiedNodeID))
	layertest.Want(t, r.after(time.Second), ":X10701???N03000000000C;", ":X19170???N03000000000C;")
	r.news = nil
	r.feed(":X10702AAAN;")
	want(t, fmt.Sprint(r.news), "[asked all wanted]")
}

func TestASilentNodeIsRoutedToButNeitherAnsweredForNorCounted(t *testing.T) {
	r := newBusRig(Filters{}, fullStart)
	r.SetSilent(r.nodes[nodeA], true)
	r.feed(":X10702AAAN03000000000A;", ":X195EBAAAN0"+r.proxy+"02;")
	layertest.Want(t, r.after(time.Second))
	want(t, fmt.Sprint(r.heard(), " ", r.NodesOn(r.peers[0].Link), " ", r.main.Status().Nodes), "[0x0490 0x05EB] 0 1")
	r.sendEvent(olcb.EventReport, 1)
	layertest.Want(t, r.after(time.Second), ":X10701"+r.proxy+"N03000000000A;", ":X195B4"+r.proxy+"N0000000000000001;")
}

func TestANodeIsInAnExchangeThroughItsRestartButNotForEverIfItIsDead(t *testing.T) {
	r := newBusRig(Filters{}, fullStart)
	r.send(0, to(board))
	r.feed(":X10703AAAN02000000000A;", ":X10701456N02000000000A;")
	r.after(time.Second)
	r.send(0, to(board))
	r.after(10 * time.Second)
	r.send(0, to(board))
	during := r.InExchange(board)
	r.after(limits.Exchange - 10*time.Second)
	if !during || r.InExchange(board) || !r.InExchange(nodeA) {
		t.Errorf("the board is in an exchange after 10 s: %v, and later: %v", during, r.InExchange(board))
	}
}

func TestMessageNetwork4ABusOfSimpleNodesIsFilteredOnceTheyHaveBeenAsked(t *testing.T) {
	r := newBusRig(Filters{Simple: true}, simpleStart)
	layertest.Want(t, r.after(time.Second/2), ":X19490???N;")
	early := r.SimpleFilterState(r.port.Link)
	r.after(time.Second)
	r.sendEvent(eventproto.ProducerIdentifiedValid, 1)
	r.sendEvent(olcb.EventReport, 2)
	layertest.Want(t, r.after(time.Second), ":X195B4???N0000000000000002;")
	later := r.SimpleFilterState(r.port.Link)
	r.feed(":X10700BBBN;")
	want(t, fmt.Sprint(early, " ", later, " ", r.SimpleFilterState(r.port.Link)), "unsure on off")
}

func TestEventTransport61TheEventFilterPassesWhatIsConsumedOnceAllHaveSaidSo(t *testing.T) {
	r := newBusRig(Filters{Events: true}, fullStart)
	r.feed(":X194C7AAAN0200000000000001;", ":X194A4AAAN02000000000002FF;")
	r.sendEvent(olcb.EventReport, 0x0200_0000_0000_0002)
	layertest.Want(t, r.after(5*time.Second), ":X195B4???N0200000000000002;")
	for _, event := range []olcb.EventID{0x0200_0000_0000_0001, 0x0200_0000_0000_0002, 0x0200_0000_0000_0242, eventproto.EmergencyStop} {
		r.sendEvent(olcb.EventReport, event)
	}
	layertest.Want(t, r.after(time.Second), ":X195B4???N0200000000000001;", ":X195B4???N0200000000000242;", ":X195B4???N010000000000FFFD;")
}

func TestANodeThatDoesNotAnnounceItsEventsIsAskedOnce(t *testing.T) {
	r := newBusRig(Filters{Events: true}, fullStart)
	layertest.Want(t, r.after(time.Minute), ":X19968???N0AAA;")
	r = newBusRig(Filters{}, fullStart)
	r.main.SetFilters(Filters{Announcements: true})
	layertest.Want(t, r.after(time.Minute), ":X19970???N;")
}

func TestTheAnnouncementFilterPassesTheEventsThatABusTurnsOutToUse(t *testing.T) {
	r := newBusRig(Filters{Announcements: true}, fullStart)
	r.sendEvent(eventproto.ProducerIdentifiedValid, 0x0200_0000_0000_0001)
	r.sendEvent(eventproto.ProducerIdentifiedValid, 0x0200_0000_0000_0002)
	layertest.Want(t, r.after(100*time.Millisecond))
	r.feed(":X194C7AAAN0200000000000002;")
	layertest.Want(t, r.after(time.Minute), ":X19544???N0200000000000002;")
	r.sendEvent(eventproto.ProducerIdentifiedValid, 0x0200_0000_0000_0001)
	r.sendEvent(eventproto.ProducerIdentifiedValid, 0x0200_0000_0000_0002)
	layertest.Want(t, r.after(time.Second), ":X19544???N0200000000000002;")
}

func TestANodeThatHasOnlyDefinedItsAliasIsMadeKnownToAnotherGateway(t *testing.T) {
	r := newBusRig(Filters{}, fullStart)
	r.peers[1].Link.ToGateway = true
	r.feed(":X10701BBBN02000000000B;")
	layertest.Want(t, r.after(time.Minute), ":X19488???N0BBB;")
}

func TestAMessageForANodeThatIsNeverFoundIsCountedAsLost(t *testing.T) {
	r := newBusRig(Filters{}, fullStart)
	r.send(0, to(nodeC))
	r.send(0, to(0))
	layertest.Want(t, r.after(time.Minute), ":X10702???N03000000000C;", ":X19490???N03000000000C;")
	want(t, fmt.Sprint(r.Report.Counters.Discards[status.DiscardUnknownDestination]), "2")
}

func TestNothingStaysBehindOnceAllLinksHaveGone(t *testing.T) {
	r := newBusRig(Filters{Simple: true, Events: true, Announcements: true}, fullStart)
	r.feed(":X194C7AAAN0200000000000001;")
	r.after(time.Minute)
	r.main.Close()
	for _, l := range slices.Collect(r.Links()) {
		l.Up = false
		r.Down(l)
		r.Remove(l)
	}
	r.main.Remove()
	r.after(time.Minute)
	sizes := report.Sizes{"segments and links": len(r.segments) + len(r.paths)}
	r.AddSizes(sizes)
	for table, size := range sizes {
		if size != 0 || !r.Clock.Next().IsZero() {
			t.Errorf("%s: %d, and the next timer is at %v", table, size, r.Clock.Next())
		}
	}
}
