package boards

import (
	"maps"
	"slices"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

// Aliases are those of the proxies on one segment.
type Aliases = map[olcb.NodeID]aliasmap.Alias

// proxies carries aliases from one run to the next. The segments decide what becomes of them.
type proxies struct {
	// restored waits for each segment to be added.
	restored map[string]Aliases
	// expiry has the uptime from which a node's aliases are no longer worth saving, unless it is heard.
	expiry map[olcb.NodeID]time.Duration
}

func (p *proxies) restore(remembered []inventory.Proxy) {
	p.restored = map[string]Aliases{}
	for _, proxy := range remembered {
		if p.restored[proxy.Segment] == nil {
			p.restored[proxy.Segment] = Aliases{}
		}
		p.restored[proxy.Segment][proxy.Node], p.expiry[proxy.Node] = proxy.Alias, limits.ProxyAwaited
	}
}

// TakeAliases returns, once, the aliases that a segment had in the last run.
func (r *Register) TakeAliases(segment string) Aliases {
	defer delete(r.proxies.restored, segment)
	return r.proxies.restored[segment]
}

// Proxies returns those aliases of each segment that are worth saving.
func (r *Register) Proxies(bySegment map[string]Aliases) (all []inventory.Proxy) {
	expiry := map[olcb.NodeID]time.Duration{}
	for _, segment := range slices.Sorted(maps.Keys(bySegment)) {
		for _, id := range slices.Sorted(maps.Keys(bySegment[segment])) {
			due, unheard := r.proxies.expiry[id]
			if unheard {
				expiry[id] = due
			}
			if !unheard || r.Clock.Uptime() < due || id == r.Routes.Self().ID {
				all = append(all, inventory.Proxy{Segment: segment, Node: id, Alias: bySegment[segment][id]})
			}
		}
	}
	r.proxies.expiry = expiry
	return all[:min(len(all), limits.RememberedProxies)]
}
