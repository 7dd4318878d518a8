package roster

import (
	"iter"
	"time"

	"lcbgwd/internal/core/link"
	"lcbgwd/olcb"
)

// Unanswering visits the silent nodes of a link, the longest silent first, and says since when. It
// leaves out JMRI, which never signs off.
func (r *Roster) Unanswering(l *link.Link) iter.Seq2[olcb.NodeID, time.Time] {
	return func(yield func(olcb.NodeID, time.Time) bool) {
		for place := r.silent.Front(); place != nil; place = place.Next() {
			e := place.Value.(*entry)
			if e.node.Place.Link == l && e.names.info.Manufacturer != "JMRI" && !yield(e.node.ID, e.silentSince) {
				return
			}
		}
	}
}
