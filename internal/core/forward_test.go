package core_test

import (
	"bytes"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// forwarder returns a function that takes input through a gateway with every kind of link and both
// filters on, and how many copies have left.
func forwarder(t testing.TB, fromTCP bool, input []byte) (forward func(), copies func() uint64) {
	r := newRig(t)
	jmri, pc := r.add(status.LinkGridConnectClient, "jmri", "main"), r.add(status.LinkTCPClient, "pc", "")
	bus := r.add(status.LinkCAN, "can0", "main")
	streams := []*end{
		jmri, pc, r.add(status.LinkGridConnectClient, "monitor", "main"), r.add(status.LinkGridConnectUplink, "hub", "yard"),
	}
	r.segment("main").SetFilters(core.Filters{Simple: true, Events: true, Announcements: true})
	jmri.send(":X19100AAAN02000000000A;")
	pc.send("0100 030000000001 030000000001")
	r.wait(time.Second)
	jmri.send(":X194C7AAAN0102030405060708;")
	r.wait(5 * time.Second)
	sender := jmri
	if fromTCP {
		sender = pc
	}
	inFlight := make([]can.Frame, 0, 16)
	send := func(frame can.Frame) bool {
		inFlight = append(inFlight, frame)
		return true
	}
	forward = func() {
		if _, err := sender.feed(input); err != nil {
			t.Fatal(err)
		}
		r.Advance(r.now)
		for _, e := range streams {
			e.Wrote(len(e.Output()))
		}
		for bus.Transmit(send); len(inFlight) > 0; bus.Transmit(send) {
			for _, frame := range inFlight {
				bus.Confirm(frame)
			}
			inFlight = inFlight[:0]
		}
	}
	return forward, func() uint64 {
		st := r.Status()
		return st.Segments[0].FramesOut + st.Segments[1].FramesOut + st.OpenLCBTCP.MessagesOut
	}
}

var forwarded = map[string]struct {
	fromTCP bool
	input   []byte
}{
	"an event from GridConnect":          {false, []byte(eventLine)},
	"a burst of events from GridConnect": {false, bytes.Repeat([]byte(eventLine), 100)},
	"an event from OpenLCB-TCP": {true, tcplink.Append(nil, 1, 0,
		olcb.Message{MTI: olcb.EventReport, Source: proxiedID, Data: []byte{1, 2, 3, 4, 5, 6, 7, 8}})},
	"a datagram from OpenLCB-TCP": {true, tcplink.Append(nil, 1, 0,
		olcb.Message{MTI: olcb.Datagram, Source: proxiedID, Destination: 0x0200_0000_000A, Data: make([]byte, 72)})},
	"an event with payload from GridConnect": {false, []byte(":X19F16AAAN0102030405060708;:X19F14AAAN01;")},
}

func TestForwardingAllocatesNothing(t *testing.T) {
	for name, test := range forwarded {
		forward, copies := forwarder(t, test.fromTCP, test.input)
		before := copies()
		if allocations := testing.AllocsPerRun(1000, forward); allocations != 0 || copies()-before < 4000 {
			t.Errorf("%s: %v allocations each, and %d copies in all", name, allocations, copies()-before)
		}
	}
}

func BenchmarkForward(b *testing.B) {
	for name, test := range forwarded {
		b.Run(name, func(b *testing.B) {
			forward, _ := forwarder(b, test.fromTCP, test.input)
			b.ReportAllocs()
			for b.Loop() {
				forward()
			}
		})
	}
}
