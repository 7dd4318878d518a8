package core

import (
	"fmt"

	"lcbgwd/internal/core/report"
)

// Leftovers names each table that holds more than a gateway alone on its ports needs.
func (r *Router) Leftovers() (found []string) {
	sizes := report.Sizes{"backlog bytes": r.outboxes.Bytes()}
	if !r.clock.Next().IsZero() {
		sizes["timers"]++
	}
	for _, s := range r.segments {
		s.linkLayer.Ours.AddSizes(sizes)
		s.linkLayer.Others.AddSizes(sizes)
	}
	r.routes.AddSizes(sizes)
	r.loops.AddSizes(sizes)
	r.roster.AddSizes(sizes)
	for table, size := range sizes {
		if size != 0 {
			found = append(found, fmt.Sprintf("%s: %d", table, size))
		}
	}
	return found
}
