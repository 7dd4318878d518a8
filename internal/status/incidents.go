package status

import (
	"slices"
	"time"

	"lcbgwd/internal/limits"
)

// Incidents is a list of problems that leave no lasting state, such as a refused connection. Each
// is shown for limits.IncidentShown after it last happened, and the oldest make room for new ones.
// The zero value is an empty list.
type Incidents struct{ oldestFirst []incident }

type incident struct {
	Problem
	subject string
	last    time.Time
}

// Note records a problem that has just happened to a subject, in place of an earlier one of the same
// kind and subject. It is news, with a new Since, unless the earlier one was less than gap ago.
func (l *Incidents) Note(subject string, problem Problem, now time.Time, gap time.Duration) (news bool) {
	problem.Summary, problem.Advice, problem.Since = Printable(problem.Summary), Printable(problem.Advice), now
	i := slices.IndexFunc(l.oldestFirst, func(old incident) bool { return old.Kind == problem.Kind && old.subject == subject })
	news = i < 0 || now.Sub(l.oldestFirst[i].last) >= gap
	if !news {
		problem.Since = l.oldestFirst[i].Since
	}
	if i >= 0 {
		l.oldestFirst = slices.Delete(l.oldestFirst, i, i+1)
	} else if len(l.oldestFirst) == limits.Incidents {
		l.oldestFirst = slices.Delete(l.oldestFirst, 0, 1)
	}
	l.oldestFirst = append(l.oldestFirst, incident{problem, subject, now})
	return news
}

// Shown returns the problems that are recent enough to show, oldest first. It never returns nil.
func (l *Incidents) Shown(now time.Time) []Problem {
	problems := []Problem{}
	for _, i := range l.oldestFirst {
		if now.Sub(i.last) < limits.IncidentShown {
			problems = append(problems, i.Problem)
		}
	}
	return problems
}
