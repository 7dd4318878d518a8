package report

import (
	"bufio"
	"context"
	"fmt"
	"regexp"
	"slices"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/monitor"
)

var unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9_-]+`)

func trafficParts(ctx context.Context, c Contents) ([]part, error) {
	messages, err := c.History.Excerpt(ctx, monitor.Query{Kind: monitor.Messages})
	if err != nil {
		return nil, err
	}
	frames, err := c.History.Excerpt(ctx, monitor.Query{Kind: monitor.Frames})
	if err != nil {
		return nil, err
	}
	// lines writes one line for each record of a segment, or of all.
	lines := func(excerpt *monitor.Excerpt, segment string, line func(*monitor.Record) string) func(*bufio.Writer) error {
		return func(out *bufio.Writer) error {
			for record := range excerpt.Records(ctx) {
				if segment != "" && record.Segment != segment {
					continue
				}
				if _, err := fmt.Fprintln(out, line(record)); err != nil {
					return err
				}
			}
			return nil
		}
	}
	inWords := func(r *monitor.Record) string { return status.Printable(r.Entry(c.Glossary).Line(timeLayout)) }
	candump := func(r *monitor.Record) string { return r.Bare().CandumpLine() }
	gridConnect := func(r *monitor.Record) string { return r.Bare().GridConnectLine() }
	parts := []part{
		{"messages.txt", "Recent messages in words " + extent(messages), lines(messages, "", inWords)},
		{"frames.log", "Recent CAN frames as a candump log " + extent(frames), lines(frames, "", candump)},
	}
	// GridConnect text cannot say where a frame was, and each segment has aliases of its own.
	var segments []string
	for record := range frames.Records(ctx) {
		if !slices.Contains(segments, record.Segment) {
			segments = append(segments, record.Segment)
		}
	}
	slices.Sort(segments)
	for i, segment := range segments {
		name := fmt.Sprintf("gridconnect-%d-%.32s.txt", i+1, unsafeInFileName.ReplaceAllString(segment, "_"))
		parts = append(parts, part{name, "The frames of the segment " + segment + " as GridConnect text", lines(frames, segment, gridConnect)})
	}
	return parts, nil
}

func extent(excerpt *monitor.Excerpt) string {
	if excerpt.Count == 0 {
		return "(none)"
	}
	return fmt.Sprintf("(%d, since %s)", excerpt.Count, excerpt.Since.Format(timeLayout))
}
