package report

import (
	"slices"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// repeatGap is how long an incident must have been over to count as a new one.
const repeatGap = time.Minute

// incident is a problem that has no lasting state, and is shown for a while after it last happened.
type incident struct {
	status.Problem
	subject string
	last    time.Time
}

// Incident notes a problem that has just happened to a subject, and reports whether it is news.
func (r *Recorder) Incident(subject string, problem status.Problem) (news bool) {
	problem.Summary, problem.Since = status.Printable(problem.Summary), r.clock.Now()
	i := slices.IndexFunc(r.incidents, func(old incident) bool { return old.Kind == problem.Kind && old.subject == subject })
	news = i < 0 || r.clock.Since(r.incidents[i].last) >= repeatGap
	if !news {
		problem.Since = r.incidents[i].Since
	}
	if i >= 0 {
		r.incidents = slices.Delete(r.incidents, i, i+1)
	} else if len(r.incidents) == limits.Incidents {
		r.incidents = slices.Delete(r.incidents, 0, 1)
	}
	r.incidents = append(r.incidents, incident{problem, subject, r.clock.Now()})
	return news
}

// Incidents returns those that are still shown.
func (r *Recorder) Incidents() []status.Problem {
	problems := []status.Problem{}
	for _, i := range r.incidents {
		if r.clock.Since(i.last) < limits.IncidentShown {
			problems = append(problems, i.Problem)
		}
	}
	return problems
}
