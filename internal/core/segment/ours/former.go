package ours

import (
	"maps"
	"slices"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// formerAliases are those that proxies have given back, and that no one has used since. Some tools
// go on addressing a node by such an alias, so it is kept for that node.
type formerAliases struct {
	byNode map[olcb.NodeID]aliasmap.Alias
	nodes  [frames.AliasCount]olcb.NodeID
}

func (f *formerAliases) keep(alias aliasmap.Alias, node olcb.NodeID) {
	f.taken(alias)
	f.taken(f.byNode[node])
	f.byNode[node], f.nodes[alias] = alias, node
}

func (f *formerAliases) taken(alias aliasmap.Alias) {
	delete(f.byNode, f.nodes[alias])
	f.nodes[alias] = 0
}

// ProxyAliases returns the alias that the own node and each node beyond has here, or last had.
func (a *Aliases) ProxyAliases() map[olcb.NodeID]aliasmap.Alias {
	aliases := maps.Clone(a.former.byNode)
	for id, p := range a.proxies {
		if p.defined {
			aliases[id] = p.alias
		}
	}
	return aliases
}

// RestoreProxyAliases takes those of an earlier run.
func (a *Aliases) RestoreProxyAliases(aliases map[olcb.NodeID]aliasmap.Alias) {
	for _, id := range slices.Sorted(maps.Keys(aliases)) {
		alias := aliases[id]
		if state, _ := a.states.Lookup(alias); id != 0 && alias != 0 && alias < frames.AliasCount && state == aliasmap.Free {
			a.former.keep(alias, id)
		}
	}
}
