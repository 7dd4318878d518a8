package segment

import (
	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/core/busqueue"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// maySkipQueue reports whether a frame of the gateway's can go to an uplink at once.
func (j *join) maySkipQueue(out *outgoing) bool {
	return j.queue.Len() == 0 && j.usableBy[out.header.Source] == out.node
}

// push queues a node's frame, unless the bus is overloaded.
func (j *join) push(out *outgoing) {
	item := busqueue.Item{Frame: out.frame, Header: out.header, Origin: out.from, Node: out.node}
	admitted := j.port.bus == nil || j.port.bus.Admit(&item)
	if admitted {
		flow := order.Flow(out.owner)
		if out.lookup {
			flow = busqueue.Questions
		}
		j.queue.Push(item, flow)
		j.flush()
	}
}

// flush moves what is ready into an uplink's outbox, or tells a bus that there is work.
func (j *join) flush() {
	if j.port.bus != nil {
		j.port.bus.Wake()
		return
	}
	if j.flushing || !j.port.link.Up {
		return
	}
	j.flushing = true
	for next := j.queue.Next(); next != nil; next = j.queue.Next() {
		item := j.queue.Pop(next)
		j.segment.text = canlink.AppendGridConnect(j.segment.text[:0], item.Frame)
		j.port.outbox.Write(j.segment.text, nil, false)
		j.Taken(item)
		if item.Header.Kind == frames.CheckID {
			j.CheckDeparted(item.Frame, false)
		}
	}
	j.flushing = false
}

func (j *join) discardFor(node olcb.NodeID) {
	j.segment.report.Discard(status.DiscardBusUnavailable, j.queue.RemoveFor(node))
}

// busEvents is a join as its bus sees it.
type busEvents struct {
	*join
	outputReady func()
}

func (b busEvents) OutputReady() { b.outputReady() }

// TestFrame is a lone Check ID for the own alias.
func (b busEvents) TestFrame() (can.Frame, bool) {
	s := b.segment
	return frames.CheckIDs(s.own.alias, s.self.ID)[0], s.own.alias != 0
}

func (b busEvents) Changed(change busqueue.Change) {
	switch change {
	case busqueue.Stalled:
		b.segment.upper.Notice(Notice{Kind: PortStalled, Link: b.port.link})
	case busqueue.Lost:
		b.reset()
	case busqueue.Returned:
		b.port.Join()
	}
}
