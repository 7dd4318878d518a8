package report

import (
	"time"

	"lcbgwd/internal/status"
)

// repeatGap is how long an incident must have been over to count as a new one.
const repeatGap = time.Minute

// Incident notes a problem that has just happened to a subject, and reports whether it is news.
func (r *Recorder) Incident(subject string, problem status.Problem) (news bool) {
	return r.incidents.Note(subject, problem, r.clock.Now(), repeatGap)
}

// Incidents returns those that are still shown.
func (r *Recorder) Incidents() []status.Problem { return r.incidents.Shown(r.clock.Now()) }
