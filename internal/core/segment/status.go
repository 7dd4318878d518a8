package segment

import (
	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Status describes the segment's aliases. The layers above add their parts.
func (s *Segment) Status() status.Segment {
	return status.Segment{Name: s.name, Aliases: s.aliasCounts(), Collisions: s.collisions, Evictions: s.evictions}
}

// NodeAt returns the node that has an alias, or zero.
func (s *Segment) NodeAt(alias aliasmap.Alias) olcb.NodeID {
	_, id := s.aliases.Lookup(alias)
	return id
}

func (s *Segment) aliasCounts() status.Aliases {
	count := s.aliases.Count
	return status.Aliases{
		Defined:   count(aliasmap.Defined),
		Stock:     count(aliasmap.Reserved),
		Reserving: count(aliasmap.Checking),
		Remote:    count(aliasmap.Unidentified) + count(aliasmap.Known) + count(aliasmap.Void),
	}
}

// AddSizes counts what the segment holds beyond the own node's alias and the stock.
func (s *Segment) AddSizes(sizes report.Sizes) {
	aliases := s.aliasCounts()
	sizes["proxy aliases"] += aliases.Defined - 1
	sizes["others' aliases"] += aliases.Remote + len(s.residents) + s.strangers
	sizes["reservations"] += aliases.Reserving + len(s.supply.reserving) + s.supply.forStock
	sizes["reserved aliases that are not in stock"] += aliases.Stock - len(s.supply.stock)
	sizes["proxies"] += len(s.proxies) - 1 + s.byUse.Len() + len(s.leaving) + len(s.supply.withoutAlias)
	sizes["held frames"] += s.heldFrames + len(s.waiting.framesFrom) + s.waiting.queue.Size()
	if !s.assembler.Deadline().IsZero() {
		sizes["partial messages"]++
	}
	sizes["doubts"] += len(s.doubts)
	for _, j := range s.joins {
		sizes["queued frames"] += j.queue.Size() + len(j.waits)
	}
	for _, p := range s.ports {
		sizes["unidentified aliases"] += p.unidentified
	}
}
