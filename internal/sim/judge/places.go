package judge

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/sim"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// aliasSpace is whose each alias is, as far as any node in it has seen. Aliases without a name are zero.
type aliasSpace struct {
	names map[aliasmap.Alias]olcb.NodeID
}

func (p *play) spaceOf(at *place) *aliasSpace {
	var first *segment
	if !p.plain {
		first = at.segment.space
	}
	if p.spaces[first] == nil {
		p.spaces[first] = &aliasSpace{map[aliasmap.Alias]olcb.NodeID{}}
	}
	return p.spaces[first]
}

func (p *play) addPlace(at *place, j junction) {
	var nodes []*node
	for _, m := range at.nodes {
		n := &node{member: m, play: p, ignored: map[content]bool{}, loader: loader{installed: map[string]time.Duration{}}}
		if p.plain || at.segment != nil {
			n.can = newCANStack(n, p.spaceOf(at))
		}
		p.nodes[m.index], nodes = n, append(nodes, n)
	}
	switch {
	case at.cable == nil:
		bus := p.world.AddBus()
		bus.Watch = func(can.Frame, *sim.Port) { p.busFrames[at] = append(p.busFrames[at], p.now()) }
		j.addPort(at, bus)
		for _, n := range nodes {
			n.can.transmit = bus.Attach(n.can.receive, n.can.sent)
			n.can.intrude = func(frame can.Frame) { bus.Attach(nil, func(can.Frame) {})(frame) }
		}
	case nodes[0].can != nil:
		p.addCable(at.cable, p.gridConnectClient(nodes), j.listener(at.segment))
	default:
		p.addCable(at.cable, p.tcpClient(nodes), j.listener(nil))
	}
}

// gridConnectClient is a hub or a command station: its nodes hear each other, connected or not.
func (p *play) gridConnectClient(nodes []*node) sim.End {
	tell := func(frame can.Frame, except *node) {
		for _, n := range nodes {
			if n != except {
				n.can.receive(frame)
			}
		}
	}
	program, write := sim.NewGridConnectProgram(func() {
		for _, n := range nodes {
			n.connected()
		}
	}, func(frame can.Frame) { tell(frame, nil) })
	for _, n := range nodes {
		n.can.transmit = func(frame can.Frame) {
			write(frame)
			n.can.sent(frame)
			p.world.After(0, func() { tell(frame, n) })
		}
		n.can.intrude = func(frame can.Frame) {
			write(frame)
			tell(frame, nil)
		}
	}
	return program
}

func (p *play) tcpClient(nodes []*node) sim.End {
	tell := func(message olcb.Message, except *node) {
		for _, n := range nodes {
			if n != except && n.started && !n.deaf() && (!message.MTI.Addressed() || message.Destination == n.id) {
				n.receive(message, 0)
			}
		}
	}
	var decoder tcplink.Decoder
	program := sim.NewProgram(func() {
		decoder = tcplink.Decoder{}
		for _, n := range nodes {
			n.connected()
		}
	}, func(data []byte) []byte {
		message, rest, err := decoder.Decode(data)
		if err == nil {
			tell(message, nil)
		}
		return rest
	})
	for _, n := range nodes {
		n.writeTCP = func(s *sending) {
			message := s.message()
			p.left(s)
			program.Write(tcplink.Append(nil, nodes[0].id, 0, message))
			p.world.After(0, func() { tell(message, n) })
		}
	}
	return program
}

// note takes each frame that a node sends or hears.
func (s *aliasSpace) note(frame *can.Frame, h frames.Header) {
	if h.Kind == frames.MapDefinition {
		s.names[h.Source] = frames.NodeID(frame)
	} else if _, used := s.names[h.Source]; !used {
		s.names[h.Source] = 0
	}
}
