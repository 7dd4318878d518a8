package segment

import (
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
)

const (
	// After lossStreak checks lost in a row, reserving rests, or an echo would spin it at full speed.
	lossStreak = 8
	lossRest   = 200 * time.Millisecond
)

// contest gives up an alias of ours that a frame from a port has used, unless it can be defended.
func (s *Segment) contest(port *Port, h *frames.Header) aliasmap.Conflict {
	// On a port where we are still checking the alias, another's check wins as any frame does.
	defensible := h.Kind == frames.CheckID && (port.join == nil || port.join.stages[h.Source] >= stageReserved)
	conflict := s.aliases.Heard(h.Source, defensible)
	if conflict == aliasmap.Lost {
		// The peer comes first, so that the next alias that we pick is not this one.
		p := s.peerAt(port, h.Source)
		if h.Kind == frames.CheckID {
			p.forgetUnlessUsed()
		}
		s.lose(h.Source)
	}
	return conflict
}

// defend answers another's check of an alias that we hold (§6.2.5).
func (s *Segment) defend(alias aliasmap.Alias) {
	frame := frames.Control(frames.ReserveID, alias, 0)
	s.tellClients(frame)
	for _, j := range s.joins {
		if j.stages[alias] >= stageReserved {
			j.queue.PushUrgent(frame)
			j.flush()
		}
	}
}

// lose gives up an alias that another has used (§6.2.5). Its node's messages wait for the next.
func (s *Segment) lose(alias aliasmap.Alias) {
	su := &s.supply
	s.collisions++
	s.report.Log.Debug("alias collision", "segment", s.name, "alias", alias.String())
	p := s.proxyAt[alias]
	if p == nil {
		s.giveBack(alias, 0)
	} else {
		if p.defined {
			s.upper.Notice(Notice{Kind: AliasMisplaced, Link: s.peers[alias].port.link})
		}
		s.unassign(p)
		if p != s.own {
			s.needAlias(p)
		}
		p.losses++
		if p.losses >= limits.ReservationTries {
			s.abandon(p)
		}
	}
	su.losses++
	if su.losses > lossStreak {
		su.rest.StartIfIdle(lossRest)
	}
	s.supplyAliases()
}

func (s *Segment) abandon(p *proxy) {
	s.report.Log.Warn("every alias that the gateway tries is objected to", "segment", s.name, "node", p.node.String(),
		"advice", "Look for a program on that segment that sends frames back where they came from.")
	if p != s.own {
		s.release(p)
		return
	}
	s.discardWaiting(p)
	if !s.initialized {
		for _, other := range s.supply.withoutAlias {
			s.release(other)
		}
		s.supply.withoutAlias = nil
	}
}
