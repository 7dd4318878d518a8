package monitor

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"lcbgwd/internal/view/words"
)

// name is the segment's, or says what stands in its place.
func (p Place) name() string {
	if p == (Place{}) {
		return "gateway"
	}
	return cmp.Or(p.Segment, "OpenLCB-TCP")
}

// Line returns a message as one line of text, with the local time in the given layout.
func (e Entry) Line(timeLayout string) string {
	parties := words.Join(" -> ", cmp.Or(e.SourceLabel, e.SourceName, e.Source), cmp.Or(e.DestinationLabel, e.DestinationName, e.Destination))
	words := words.Join(" -> ", words.Join(": ", e.Title, e.Detail), e.ConsumedBy)
	if e.Question != "" {
		words += "  [gateway's " + e.Question + "]"
	}
	return fmt.Sprintf("%s  %-11s  %-20s  %s", e.Time.Local().Format(timeLayout), Place{e.Segment, e.Link}.name(), parties, words)
}

// CandumpLine returns a frame in the format of candump's log.
func (e Entry) CandumpLine() string {
	return fmt.Sprintf("(%010d.%06d) %s %s", e.Time.Unix(), e.Time.Nanosecond()/1000, deviceName(e.Segment), e.frameText())
}

// GridConnectLine returns a frame as GridConnect text.
func (e Entry) GridConnectLine() string {
	const standardDigits = 3
	format, frameType := "X", "N"
	if len(e.Header) == standardDigits {
		format = "S"
	}
	if e.Remote {
		frameType = "R"
	}
	return ":" + format + e.Header + frameType + e.Data + ";"
}

func (e Entry) frameText() string {
	if e.Remote {
		return e.Header + "#R" + strings.TrimPrefix(strconv.Itoa(e.Length), "0")
	}
	return e.Header + "#" + e.Data
}

// deviceName turns a segment's name into one that canplayer takes for an interface's.
func deviceName(segment string) string {
	const longest = 15
	name := strings.Map(func(r rune) rune {
		if r <= ' ' || r > '~' {
			return '_'
		}
		return r
	}, segment)
	return name[:min(len(name), longest)]
}
