package ours

import (
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/limits"
)

const (
	// After lossStreak checks lost in a row, reserving rests, or an echo would spin it at full speed.
	lossStreak = 8
	lossRest   = 200 * time.Millisecond
)

// Contest takes the header of each frame from a port. It gives up an alias of ours that the frame has
// used, unless that can be defended.
func (a *Aliases) Contest(from *link.Link, h *frames.Header) aliasmap.Conflict {
	defensible := h.Kind == frames.CheckID
	if defensible {
		// On a port where we are still checking the alias, another's check wins as any frame does.
		j := a.joinOf(from)
		defensible = j == nil || j.stages[h.Source] >= stageReserved
	}
	conflict := a.states.Heard(h.Source, defensible)
	if conflict == aliasmap.Lost {
		a.AliasInUse(h.Source)
		a.lose(h.Source, from)
	}
	return conflict
}

// Defend answers another's check of an alias that we hold (CAN Frame Transfer §6.2.5).
func (a *Aliases) Defend(alias aliasmap.Alias) {
	frame := frames.Control(frames.ReserveID, alias, 0)
	a.wire.TellClients(frame)
	for _, j := range a.joins {
		if j.stages[alias] >= stageReserved {
			j.Port.Queue.PushUrgent(frame)
			j.Port.Flush()
		}
	}
}

// lose gives up an alias that another has used (CAN Frame Transfer §6.2.5). Its node's messages wait for the next.
func (a *Aliases) lose(alias aliasmap.Alias, to *link.Link) {
	st := &a.stock
	a.collisions++
	a.report.Log.Debug("alias collision", "segment", a.wire.Name(), "alias", alias.String())
	p := a.proxyAt[alias]
	if p == nil {
		a.giveBack(alias, 0)
	} else {
		if p.defined {
			a.signs.AliasMisplaced(to)
		}
		a.unassign(p)
		if p != a.own {
			a.needAlias(p)
		}
		p.losses++
		if p.losses >= limits.ReservationTries {
			a.abandon(p)
		}
	}
	st.losses++
	if st.losses > lossStreak {
		st.rest.StartIfIdle(lossRest)
	}
	a.provide()
}

func (a *Aliases) abandon(p *proxy) {
	a.report.Log.Warn("every alias that the gateway tries is objected to", "segment", a.wire.Name(), "node", p.node.String(),
		"advice", "Look for a program on that segment that sends frames back where they came from.")
	if p != a.own {
		a.release(p)
		return
	}
	a.discardWaiting(p)
	if !a.initialized {
		for _, other := range a.stock.withoutAlias {
			a.release(other)
		}
		a.stock.withoutAlias = nil
	}
}
