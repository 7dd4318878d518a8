package sim

import (
	"fmt"
	"time"

	"go.einride.tech/can"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/olcb"
)

// Auditor holds a gateway's frames on one bus to CAN Frame Transfer §6.2: no alias is used
// unreserved, or for two nodes.
type Auditor struct {
	world  *World
	report func(fault string)
	// others are the aliases of the segment's own nodes, whose frames the gateway only passes on.
	others [1 << 12]bool
	claims [1 << 12]claim
}

type claim struct {
	// checks has a bit for each of the four Check ID frames.
	checks   uint8
	checked  time.Time
	reserved bool
	node     olcb.NodeID
}

// Audit starts to watch a bus.
func (b *Bus) Audit(report func(fault string)) *Auditor {
	a := &Auditor{world: b.world, report: report}
	b.Watch = func(frame can.Frame, from *Port) {
		if h := frames.Parse(&frame); from != nil && h.Kind != frames.Foreign && !a.others[h.Source] {
			if fault := a.claims[h.Source].take(&frame, h, a.world.now); fault != "" {
				a.report(fmt.Sprintf("alias %v %s: %v", h.Source, fault, frame))
			}
		}
	}
	return a
}

// Exempt takes each frame that a client of the segment sends.
func (a *Auditor) Exempt(frame can.Frame) {
	if h := frames.Parse(&frame); h.Kind != frames.Foreign {
		a.others[h.Source] = true
	}
}

// Held returns the aliases that the gateway has defined.
func (a *Auditor) Held() (held []aliasmap.Alias) {
	for alias, c := range &a.claims {
		if c.node != 0 && !a.others[alias] {
			held = append(held, aliasmap.Alias(alias))
		}
	}
	return held
}

func (c *claim) take(frame *can.Frame, h frames.Header, now time.Time) (fault string) {
	id := frames.NodeID(frame)
	switch h.Kind {
	case frames.CheckID:
		// A lone first Check ID is the gateway feeling for a bus, and may come at any time.
		position := 7 - frame.ID>>24&7
		if position == 1 {
			*c = claim{checks: c.checks & 1}
		}
		c.checks |= 1 << position
		if position > 0 {
			c.checked = now
		}
	case frames.ReserveID:
		if !c.reserved && (c.checks != 0b1111 || now.Sub(c.checked) < 200*time.Millisecond) {
			return "is reserved without four checks and 200 ms"
		}
		c.reserved = true
	case frames.MapDefinition:
		if !c.reserved || (c.node != 0 && c.node != id) {
			return "is defined while it is unreserved or another node's"
		}
		c.node = id
	case frames.MapReset:
		*c = claim{}
	default:
		if c.node == 0 {
			return "is used undefined"
		}
	}
	return ""
}
