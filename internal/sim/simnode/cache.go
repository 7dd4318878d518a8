package simnode

import (
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/olcb"
)

// Cache is a way of keeping others' aliases. The real ones are written from those stacks' behaviour.
type Cache uint8

// The ways.
const (
	// CarefulCache learns from all that it can, looks up what it lacks, and starts over after a reconnect.
	CarefulCache Cache = iota
	// JavaCache is that of OpenLCB_Java and JMRI. It learns from definitions and from full nodes'
	// Initialization Complete and Verified Node ID, and forgets on a reset and on any empty enquiry. It
	// neither sends to nor hears a node that it does not know.
	JavaCache
	// PythonCache is that of python-openlcb. It learns from definitions, and from Verified Node ID only
	// for an unknown alias. It forgets a node on a reset of any alias, and asks once, at its start.
	PythonCache
	// OpenMRNCache learns from definitions alone, forgets as PythonCache does, and looks up what it lacks.
	OpenMRNCache
)

func (c Cache) looksUp() bool { return c == CarefulCache || c == OpenMRNCache }

func (c Cache) learnsFrom(mti olcb.MTI, aliasKnown bool) bool {
	switch c {
	case CarefulCache:
		return responder.Identifies(mti)
	case JavaCache:
		return mti == olcb.InitializationComplete || mti == olcb.VerifiedNodeID
	case PythonCache:
		return mti == olcb.VerifiedNodeID && !aliasKnown
	default:
		return false
	}
}

// updateCache takes each frame's header, and the node ID that it carries.
func (g *Group) updateCache(h frames.Header, id olcb.NodeID) {
	byAlias := g.Cache == CarefulCache || g.Cache == JavaCache
	switch {
	case h.Kind == frames.MapDefinition, id != 0 && g.Cache.learnsFrom(h.MTI, g.nodeAt[h.Source] != 0):
		g.learn(h.Source, id)
	case h.Kind == frames.MapReset && g.Cache == CarefulCache:
		g.forget(h.Source)
	case h.Kind == frames.MapReset && byAlias:
		delete(g.aliasOf, g.nodeAt[h.Source])
		g.forget(h.Source)
	case h.Kind == frames.MapReset:
		g.forget(g.aliasOf[id])
	case h.Kind == frames.MapEnquiry && id == 0 && byAlias:
		g.forgetAll()
	}
}

func (g *Group) forgetAll() {
	clear(g.nodeAt)
	clear(g.aliasOf)
}

// askAtStart is how a tool finds the nodes that were there before it.
func (g *Group) askAtStart(m *member) {
	switch g.Cache {
	case JavaCache:
		g.emit(m, olcb.Message{MTI: olcb.VerifyNodeIDGlobal}, 0)
	case PythonCache:
		g.send(frames.Control(frames.MapEnquiry, m.alias, 0))
	default:
	}
}
