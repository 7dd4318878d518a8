package web

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"lcbgwd/internal/view/monitor"
)

// monitorQuery is what a viewer asks for.
type monitorQuery struct {
	filter monitor.Filter
	raw    bool
}

func (q *monitorQuery) parameters(source Source) parameters {
	return parameters{
		{"node", nodes(&q.filter.Nodes, source)},
		{"event", func(_, value string) error {
			events, err := source.EventNames().Resolve(value)
			q.filter.Events = append(q.filter.Events, events...)
			slices.Sort(q.filter.Events)
			q.filter.Events = slices.Compact(q.filter.Events)
			return err
		}},
		{"segment", func(_, value string) error {
			if slices.Contains(q.filter.Segments, value) {
				return nil
			}
			q.filter.Segments = append(q.filter.Segments, value)
			return checkSegment(value, source)
		}},
		{"raw", flag(&q.raw)},
		{"questions", func(name, value string) error {
			var wanted bool
			err := flag(&wanted)(name, value)
			q.filter.HideQuestions = !wanted
			return err
		}},
	}
}

// finish checks the parameters against each other.
func (q *monitorQuery) finish() error {
	if q.raw && len(q.filter.Nodes)+len(q.filter.Events) > 0 {
		return errors.New("raw frames can be filtered by segment only, not by node or event")
	}
	return nil
}

func (q *monitorQuery) kind() monitor.Kind {
	if q.raw {
		return monitor.Frames
	}
	return monitor.Messages
}

func checkSegment(name string, source Source) error {
	var names []string
	for _, segment := range source.Status().Segments {
		names = append(names, segment.Name)
	}
	if !slices.Contains(names, name) {
		return fmt.Errorf("there is no segment %q: the gateway has %s", name, cmp.Or(strings.Join(names, ", "), "none"))
	}
	return nil
}
