package sim

import (
	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/olcb"
)

// BoardEvents is how many events a board announces. Real ones have room for up to 594.
const BoardEvents = 300

// NewBoard returns a node that produces half of BoardEvents, and consumes the other half from the
// board with another ID.
func NewBoard(id, follows olcb.NodeID) *simnode.Node {
	n := &simnode.Node{Node: responder.Node{ID: id}}
	for i := range olcb.EventID(BoardEvents / 2) {
		n.Produces = append(n.Produces, olcb.EventID(id)<<16+i)
		n.Consumes = append(n.Consumes, olcb.EventID(follows)<<16+i)
	}
	return n
}

// AddBoards adds a station whose nodes each have a controller of their own, so that each one's next
// frame competes for the bus. It has no nodes yet.
func (b *Bus) AddBoards() *Station {
	s := b.world.newStation()
	// They all hear the same, so one controller listens for all.
	ears := b.attach(s.receive, nil)
	controllers := map[aliasmap.Alias]*controller{}
	s.transmit = func(frame can.Frame) {
		alias := frames.Parse(&frame).Source
		if controllers[alias] == nil {
			controllers[alias] = b.attach(nil, s.sent)
			controllers[alias].ears = ears
		}
		controllers[alias].send(frame)
	}
	return s
}
