package ours

import (
	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/status"
)

// Status describes the segment's aliases. The layers above add their parts.
func (a *Aliases) Status() status.Segment {
	return status.Segment{Name: a.wire.Name(), Aliases: a.counts(), Collisions: a.collisions, Evictions: a.evictions}
}

func (a *Aliases) counts() status.Aliases {
	count := a.states.Count
	return status.Aliases{
		Defined: count(aliasmap.Defined), Stock: count(aliasmap.Reserved),
		Reserving: count(aliasmap.Checking), Remote: count(aliasmap.Unidentified),
	}
}

// AddSizes counts what is held beyond the own node's alias and the stock.
func (a *Aliases) AddSizes(sizes report.Sizes) {
	counts := a.counts()
	sizes["others' aliases"] += counts.Remote
	sizes["reservations"] += counts.Reserving + len(a.stock.reserving) + a.stock.coming
	sizes["reserved aliases that are not in stock"] += counts.Stock - len(a.stock.ready)
	sizes["proxies"] += counts.Defined - 1 + len(a.proxies) - 1 + a.byUse.Len() + len(a.stock.withoutAlias)
	sizes["waiting messages"] += len(a.waiting.framesFrom) + a.waiting.queue.Size()
	for _, j := range a.joins {
		sizes["queued frames"] += j.Port.Queue.Size() + len(j.waits)
	}
}
