package cli

import (
	"fmt"
	"io"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/monitor"
)

const clockLayout = "15:04:05.000"

// printer writes the monitor's entries in the form that the user chose.
type printer struct {
	stdout, stderr         io.Writer
	raw, gridConnect, json bool
	// dated is for the history, which may go back for days.
	dated bool
	// questions is set if what gateways ask by themselves is printed too.
	questions bool
}

func (p *printer) hides(entry monitor.Entry) bool { return entry.Question != "" && !p.questions }

func (p *printer) print(entry monitor.Entry, asJSON []byte) error {
	var line string
	out := p.stdout
	switch {
	case entry.Type == monitor.EntryAlive, p.hides(entry):
		return nil
	case p.json:
		line = printableJSON(asJSON)
	case entry.Type == monitor.EntryMessage && p.dated:
		line = entry.Line("2006-01-02 " + clockLayout)
	case entry.Type == monitor.EntryMessage:
		line = entry.Line(clockLayout)
	case entry.Type == monitor.EntryFrame && p.gridConnect:
		line = entry.GridConnectLine()
	case entry.Type == monitor.EntryFrame:
		line = entry.CandumpLine()
	case entry.Type == monitor.EntryMissed && p.raw:
		out, line = p.stderr, missedLine(entry, "frames")
	case entry.Type == monitor.EntryMissed:
		line = missedLine(entry, "messages")
	default:
		return nil
	}
	_, err := fmt.Fprintln(out, status.Printable(line))
	return err
}

func missedLine(entry monitor.Entry, unit string) string {
	return fmt.Sprintf("%s  missed %d %s: they came faster than this monitor took them",
		entry.Time.Local().Format(clockLayout), entry.Missed, unit)
}
