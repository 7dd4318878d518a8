package judge

import (
	"slices"
	"time"
)

func (p *play) due(s *sending, to *member) time.Duration {
	return cross(p.path(s.from.place, to.place), s.left)
}

// match finds the sending of each receipt. It sees only what the nodes saw, as an owner would.
func (p *play) match() {
	sent := map[content][]*sending{}
	for _, s := range p.departures {
		sent[s.content], s.receipts = append(sent[s.content], s), make([]*receipt, len(p.nodes))
	}
	for _, n := range p.nodes {
		repeated := map[content][]*receipt{}
		for _, r := range n.receipts {
			if r.source == 0 && n.can != nil {
				// The alias was defined before any node here listened, and has been named since.
				r.source = n.can.space.names[r.alias]
			}
			if candidates := sent[r.content]; len(candidates) > 1 {
				repeated[r.content] = append(repeated[r.content], r)
			} else if len(candidates) == 1 && candidates[0].receiptAt(n.member) == nil {
				p.pair(candidates[0], r)
			}
		}
		for c, receipts := range repeated {
			p.matchRepeated(sent[c], receipts)
		}
	}
}

func (p *play) pair(s *sending, r *receipt) {
	s.receipts[r.to.index], r.of, r.due = r, s, p.due(s, r.to)
}

// matchRepeated pairs messages that cannot be told apart, in order. Where some were lost, a receipt
// belongs to the last one that could have arrived by then.
func (p *play) matchRepeated(sent []*sending, receipts []*receipt) {
	to := receipts[0].to
	// An extra receipt comes before a message that could account for it.
	possible, next := receipts[:0], 0
	for _, r := range receipts {
		if next < len(sent) && p.due(sent[next], to) <= r.at {
			possible = append(possible, r)
			next++
		}
	}
	last := len(sent) - 1
	for _, r := range slices.Backward(possible) {
		for p.due(sent[last], to) > r.at {
			last--
		}
		p.pair(sent[last], r)
		last--
	}
}

// identity is the same for a message in both plays.
type identity struct {
	act *act
	content
	repeat int
}

// inReplyTo returns the message that led to this one, or nil.
func (s *sending) inReplyTo() *sending {
	if s.cause.receipt == nil {
		return nil
	}
	return s.cause.receipt.of
}

// origin returns the first of the messages that led to this one.
func (s *sending) origin() *sending {
	for s.inReplyTo() != nil {
		s = s.inReplyTo()
	}
	return s
}

// traceCauses returns the messages that follow from an act.
func (p *play) traceCauses() (scripted []*sending, byIdentity map[identity]*sending) {
	byIdentity = map[identity]*sending{}
	for _, s := range p.sendings {
		s.act = s.cause.act
		if earlier := s.inReplyTo(); earlier != nil {
			s.act = earlier.act
		}
		if s.act == nil {
			continue
		}
		id := identity{act: s.act, content: s.content}
		for byIdentity[id] != nil {
			id.repeat++
		}
		scripted, byIdentity[id] = append(scripted, s), s
	}
	return scripted, byIdentity
}
