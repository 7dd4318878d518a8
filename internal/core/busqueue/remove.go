package busqueue

import (
	"lcbgwd/aliasmap"
	"lcbgwd/internal/core/order"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// A layout's nodes all leave at once, and may have a whole power-up waiting. So taking out one node's
// frames must not cost a look at all others.

// counted returns match, with the counts kept for what it takes out.
func (q *Queue) counted(match func(*Item) bool) func(*Item) bool {
	return func(item *Item) bool {
		matches := match(item)
		if matches {
			q.count(item, -1)
		}
		return matches
	}
}

// Remove takes out the frames that match, and returns how many.
func (q *Queue) Remove(match func(*Item) bool) int { return q.waiting.Remove(q.counted(match)) }

// Clear takes out all frames, and returns how many.
func (q *Queue) Clear() int { return q.Remove(func(*Item) bool { return true }) }

// RemoveTo takes out the gateway's messages for an alias, and returns how many frames they had.
func (q *Queue) RemoveTo(alias aliasmap.Alias) int {
	if q.aliases[alias].to == 0 {
		return 0
	}
	return q.waiting.RemovePressing(q.counted(func(item *Item) bool {
		return item.Node != 0 && item.Header.Kind == frames.Message && item.Header.Destination == alias
	}))
}

func isRevocable(item *Item) bool { return IsHousekeeping(item) && item.Header.Kind != frames.MapReset }

// Revoke takes out the housekeeping of an alias that is given up, and was defined for a node or none.
func (q *Queue) Revoke(alias aliasmap.Alias, node olcb.NodeID) {
	match := q.counted(func(item *Item) bool { return item.Header.Source == alias && isRevocable(item) })
	for _, flow := range [...]order.Flow{Checks, Definitions, order.Flow(node)} {
		if q.aliases[alias].revocable > 0 {
			q.waiting.RemoveIn(flow, match)
		}
	}
	if q.aliases[alias].revocable > 0 {
		q.waiting.RemovePressing(match)
	}
}

// removeFor shows match each frame that the gateway sends for a node, in order.
func (q *Queue) removeFor(node olcb.NodeID, match func(*Item) bool) int {
	usual, found := order.Flow(node), 0
	q.waiting.RemoveIn(usual, func(item *Item) bool {
		if item.Node == node {
			found++
		}
		return false
	})
	forNode := q.counted(func(item *Item) bool { return item.Node == node && match(item) })
	if found == q.forNode[node] {
		return q.waiting.RemoveIn(usual, forNode)
	}
	return q.waiting.Remove(forNode)
}

// RemoveFor takes out the frames that the gateway sends for a node, and returns how many.
func (q *Queue) RemoveFor(node olcb.NodeID) int {
	if !q.HasFor(node) {
		return 0
	}
	return q.removeFor(node, func(*Item) bool { return true })
}

// Relabel moves a node's queued messages to its new alias after a collision. What is left of a
// message that had begun is of no use, and it returns how many frames that was.
func (q *Queue) Relabel(node olcb.NodeID, alias aliasmap.Alias) (removed int) {
	begun := true
	return q.removeFor(node, func(item *Item) bool {
		begun = begun && item.Header.Part.Continues()
		if !begun {
			q.count(item, -1)
			item.Frame, item.Header.Source = frames.WithSource(item.Frame, alias), alias
			q.count(item, +1)
		}
		return begun
	})
}
