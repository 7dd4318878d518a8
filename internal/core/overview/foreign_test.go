package overview_test

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"lcbgwd/internal/core/memorymap"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// farSide is the other end of an OpenLCB-TCP connection, played by hand: a node that sends the
// messages, and nodes behind it.
type farSide struct {
	*sim.Program
	nodes []responder.Node
	// memory is what the first node serves in any space. Without it, that node rejects datagrams.
	memory []byte
	got    []olcb.Message
}

func (l *layout) newFarSide(manufacturer string) *farSide {
	f := &farSide{nodes: []responder.Node{
		{ID: 0x0501_0101_8CF0, Info: olcb.NodeInfo{Manufacturer: manufacturer, SoftwareVersion: "0.9", UserName: "Far"}},
		{ID: 0x0201_5700_00F1, Info: olcb.NodeInfo{UserName: "Signals"}},
	}}
	var decoder tcplink.Decoder
	f.Program = sim.NewProgram(func() {
		f.send(f.nodes[0].Initialized())
		f.send(f.nodes[0].Verify(0xFF4C_1234_5678))
		f.send(f.nodes[1].Initialized())
	}, func(data []byte) []byte {
		m, rest, err := decoder.Decode(data)
		if err == nil {
			m.Data = bytes.Clone(m.Data)
			f.take(m)
		}
		return rest
	})
	return f
}

func (f *farSide) send(m olcb.Message) { f.Write(tcplink.Append(nil, f.nodes[0].ID, 0, m)) }

func (f *farSide) take(m olcb.Message) {
	f.got = append(f.got, m)
	if m.MTI == olcb.Datagram && f.memory != nil {
		address, count := int(m.Data[4])<<8|int(m.Data[5]), int(m.Data[7])
		reply := slices.Concat([]byte{0x20, 0x50}, m.Data[2:7], f.memory[address:min(address+count, len(f.memory))])
		f.send(olcb.Message{MTI: olcb.DatagramReceivedOK, Source: m.Destination, Destination: m.Source, Data: []byte{0x80}})
		f.send(olcb.Message{MTI: olcb.Datagram, Source: m.Destination, Destination: m.Source, Data: reply})
		return
	}
	for _, n := range f.nodes {
		if reply, due := n.Answer(m); due && (m.Destination == 0 || m.Destination == n.ID) {
			f.send(reply)
		}
	}
}

func (f *farSide) count(mti olcb.MTI) int {
	return len(slices.DeleteFunc(slices.Clone(f.got), func(m olcb.Message) bool { return m.MTI != mti }))
}

func TestAnOlderReleaseShowsWithItsSilentNodes(t *testing.T) {
	l := newLayout(t)
	hub, old := l.add("Hub"), l.newFarSide("lcbgwd")
	yard, _ := l.addGroup("Yard", 1, hub)
	cable := l.AddCable(old.Program, hub.Listener(nil), time.Millisecond)
	hub.sees(soon, "Yard ok, Far older_release")
	yard.sees(2*round, "Hub ok, Far older_release")
	l.staysCalm(time.Minute, hub, yard)

	old.nodes = old.nodes[:1]
	hub.shows(90*time.Second, "The node Signals (02.01.57.00.00.F1) behind the gateway Far does not answer.")
	yard.shows(round, "Hub: The node Signals")
	if g := hub.Status().Gateways[1]; g.Version != "0.9" || !slices.Equal(g.SilentNodes, []string{"02.01.57.00.00.F1"}) {
		t.Errorf("the hub has %+v", g)
	}
	cable.Cut()
	hub.shows(soon, "The gateway Far (05.01.01.01.8C.F0) has vanished.")
}

func TestAHubOfAnotherMakeGetsNoDatagramAndIsNotListed(t *testing.T) {
	l := newLayout(t)
	yard, other := l.add("Yard"), l.newFarSide("OpenMRN")
	l.AddCable(yard.Dialer(nil), other.Program, time.Millisecond)
	l.staysCalm(5*time.Minute, yard)
	yard.sees(0, "")
	// The list of nodes asks each of the two for its name as well.
	if datagrams, names := other.count(olcb.Datagram), other.count(olcb.SimpleNodeInfoRequest); datagrams > 0 || names != 3 {
		t.Errorf("it got %d datagrams and %d requests for names", datagrams, names)
	}
}

func TestMemoryThatCannotBeTrustedIsNotShown(t *testing.T) {
	l := newLayout(t)
	hub, far := l.add("Hub"), l.newFarSide("lcbgwd")
	good := memorymap.Content{Report: memorymap.Report{Name: "Far", Problems: []memorymap.Problem{
		{Kind: "added_later", Severity: status.SeverityError, Summary: "It rains.", Began: 1 << 31},
	}}}.Bytes()
	far.memory = bytes.Replace(good, []byte("rains"), []byte("snows"), 1)
	l.AddCable(far.Program, hub.Listener(nil), time.Millisecond)
	l.staysCalm(3*round, hub)
	hub.sees(0, "Far none")

	far.memory = good
	hub.shows(round, "Far: It rains.")
	if p := hub.Status().Problems[0]; p.Gateway != "05.01.01.01.8C.F0" || p.Kind != "added_later" || p.Since.After(l.Now()) {
		t.Errorf("the problem is %+v", p)
	}

	far.memory = bytes.Replace(good, []byte("LCBG\x01"), []byte("LCBG\x02"), 1)
	hub.sees(round, "Far unknown_format")
	hub.shows(0)
}
