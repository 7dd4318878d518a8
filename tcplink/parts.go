package tcplink

import (
	"slices"

	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

type partial struct {
	gateway olcb.NodeID
	message olcb.Message
}

// join combines parts with the same gateway, MTI, source and destination (TCP Transfer §5.1).
func (d *Decoder) join(p prefix, m olcb.Message) (joined olcb.Message, complete bool) {
	index := slices.IndexFunc(d.partials, func(other partial) bool {
		return other.gateway == p.gateway && other.message.MTI == m.MTI &&
			other.message.Source == m.Source && other.message.Destination == m.Destination
	})
	var earlier []byte
	if index >= 0 {
		earlier = d.partials[index].message.Data
		d.partials = slices.Delete(d.partials, index, index+1)
	}
	switch {
	case p.part == partFirst && index >= 0:
		d.damaged++
		earlier = nil
	case p.part != partFirst && index < 0:
		d.damaged++
		return m, false
	}
	m.Data = append(earlier, m.Data...)
	// What is joined must fit in one transmission again, or the next gateway would refuse it.
	if stampBytes+headerBytes+nodeIDBytes+len(m.Data) > limits.TCPMessageBytes {
		d.damaged++
		return m, false
	}
	if p.part == partLast {
		return m, true
	}
	d.partials = append(d.partials, partial{p.gateway, m})
	for len(d.partials) > limits.TCPPartialMessages || d.partialBytes() > limits.TCPMessageBytes {
		d.partials = slices.Delete(d.partials, 0, 1)
		d.damaged++
	}
	return m, false
}

func (d *Decoder) partialBytes() (total int) {
	for _, p := range d.partials {
		total += len(p.message.Data)
	}
	return total
}
