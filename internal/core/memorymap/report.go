package memorymap

import (
	"encoding/json"
	"regexp"
	"unicode/utf8"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// The most that a report holds: ports, and bytes of a name, a version, an address and a sentence.
const (
	reportPorts   = 16
	nameBytes     = 63
	versionBytes  = 63
	pageBytes     = 127
	sentenceBytes = 511
	// mostCounted keeps a count from another gateway fit for sums on any machine.
	mostCounted = 1 << 20
)

// Report is a gateway's own state, as JSON. A later release may add fields.
type Report struct {
	Name    string `json:"name"`
	Version string `json:"version"`
	Page    string `json:"page,omitempty"`
	// Nodes counts those on its own ports.
	Nodes    int       `json:"nodes"`
	Ports    []Port    `json:"ports,omitempty"`
	Problems []Problem `json:"problems,omitempty"`
	// Unlisted counts the problems that there was no room for.
	Unlisted int `json:"unlisted,omitempty"`
}

// Port is a CAN or serial port, or an uplink.
type Port struct {
	Name  string           `json:"name"`
	Kind  status.LinkKind  `json:"kind"`
	State status.LinkState `json:"state"`
}

// Problem is one of the gateway's own.
type Problem struct {
	Kind     status.ProblemKind `json:"kind"`
	Severity status.Severity    `json:"severity"`
	Summary  string             `json:"summary"`
	Advice   string             `json:"advice"`
	// Began is the gateway's uptime in seconds when it began, since two machines' clocks may differ.
	Began uint32 `json:"began"`
}

func (r Report) bytes() []byte {
	for r = r.Bounded(); ; r.Problems, r.Unlisted = r.Problems[:len(r.Problems)-1], r.Unlisted+1 {
		// Nothing in a report can fail to be encoded.
		data, _ := json.Marshal(r)
		if len(data) <= limits.GatewayReportBytes {
			return data
		}
	}
}

// ParseReport reads a report, and returns it Bounded.
func ParseReport(data []byte) (Report, error) {
	var r Report
	if err := json.Unmarshal(data, &r); err != nil {
		return Report{}, ErrFormat
	}
	return r.Bounded(), nil
}

var (
	keyword = regexp.MustCompile(`^[a-z0-9_]{1,40}$`)
	// plainPage has a host and a port, and neither a user, a path nor a query that a click could act on.
	plainPage = regexp.MustCompile(`^http://([A-Za-z0-9][A-Za-z0-9.-]*|\[[0-9A-Fa-f:.]+\]):[0-9]{1,5}/$`)
)

// Bounded returns a copy that is within the limits, with all text printable.
func (r Report) Bounded() Report {
	ports, problems := r.Ports[:min(len(r.Ports), reportPorts)], r.Problems[:min(len(r.Problems), limits.GatewayProblems)]
	b := Report{
		Name: text(r.Name, nameBytes), Version: text(r.Version, versionBytes),
		Nodes: count(r.Nodes), Unlisted: count(r.Unlisted) + len(r.Problems) - len(problems),
	}
	if len(r.Page) <= pageBytes && plainPage.MatchString(r.Page) {
		b.Page = r.Page
	}
	for _, p := range ports {
		b.Ports = append(b.Ports, Port{text(p.Name, nameBytes), word(p.Kind), word(p.State)})
	}
	for _, p := range problems {
		if p.Severity != status.SeverityError {
			p.Severity = status.SeverityWarning
		}
		b.Problems = append(b.Problems, Problem{word(p.Kind), p.Severity, text(p.Summary, sentenceBytes), text(p.Advice, sentenceBytes), p.Began})
	}
	return b
}

func count(n int) int { return min(max(n, 0), mostCounted) }

// word lets a keyword of a later release pass, and nothing else.
func word[Word ~string](w Word) Word {
	if !keyword.MatchString(string(w)) {
		return "unknown"
	}
	return w
}

// text makes a string printable, and cuts a long one between characters.
func text(s string, maxBytes int) string {
	const ellipsis = "…"
	s = status.Printable(s)
	if len(s) <= maxBytes {
		return s
	}
	end := maxBytes - len(ellipsis)
	for !utf8.RuneStart(s[end]) {
		end--
	}
	return s[:end] + ellipsis
}
