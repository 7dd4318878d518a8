package events

import (
	"encoding/csv"
	"io"
	"iter"
	"strconv"
	"strings"
	"time"

	"lcbgwd/internal/status"
)

// WriteCSV writes a table for a spreadsheet, which event_names and JMRI's event table can read back.
func WriteCSV(out io.Writer, events iter.Seq[status.Event]) error {
	table := csv.NewWriter(out)
	err := table.Write([]string{"Event ID", "Event Name", "Meaning", "Producers", "Consumers", "Count", "Last seen"})
	for event := range events {
		if err != nil {
			return err
		}
		var seen string
		if !event.LastSeen.IsZero() {
			seen = event.LastSeen.Local().Format(time.DateTime)
		}
		cells := []string{
			event.Span(), event.Name, event.Meaning, strings.Join(event.Producers, " "), strings.Join(event.Consumers, " "),
			strconv.FormatUint(uint64(event.Count), 10), seen,
		}
		for i, cell := range cells {
			cells[i] = asText(cell)
		}
		err = table.Write(cells)
	}
	table.Flush()
	return table.Error()
}

// asText keeps a spreadsheet from taking a cell for a formula.
func asText(cell string) string {
	cell = strings.TrimSpace(status.Printable(cell))
	if cell != "" && strings.ContainsAny(cell[:1], "=+-@") {
		return "'" + cell
	}
	return cell
}
