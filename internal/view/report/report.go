// Package report packs all that a gateway knows of a layout into one zip file, for whoever helps
// its owner from afar.
package report

import (
	"archive/zip"
	"bufio"
	"cmp"
	"compress/flate"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"runtime"
	"strings"
	"text/tabwriter"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/internal/view/events"
	"lcbgwd/internal/view/monitor"
)

// Readme is the file that says what the others are.
const Readme = "README.txt"

const timeLayout = "2006-01-02 15:04:05.000"

// Contents is what a report is made from.
type Contents struct {
	At       time.Time
	Status   status.Status
	Nodes    []status.Node
	Events   *events.List
	Settings string
	// Log has lines that end in a newline, oldest first.
	Log      []string
	History  *monitor.History
	Glossary monitor.Glossary
}

// part is one file.
type part struct {
	name, about string
	write       func(*bufio.Writer) error
}

// FileName returns the usual name of a report.
func FileName(at time.Time) string { return at.Format("lcbgwd-report-2006-01-02-150405.zip") }

// Write writes the zip file.
func Write(ctx context.Context, out io.Writer, c Contents) error {
	traffic, err := trafficParts(ctx, c)
	if err != nil {
		return err
	}
	parts := append([]part{
		{"version.txt", "The program's version, and the kind of machine", text(version(c.Status))},
		{"settings.txt", "The settings in effect", text(c.Settings)},
		{"status.json", "Problems, ports, connections and counters", asJSON(c.Status)},
		{"nodes.json", fmt.Sprintf("The nodes with their names (%d)", len(c.Nodes)), asJSON(c.Nodes)},
		{"events.csv", fmt.Sprintf("The events with their names, producers and consumers (%d)", c.Events.Len()),
			func(out *bufio.Writer) error { return events.WriteCSV(out, c.Events.Events(ctx, 0, 0)) }},
		{"controllers.json", "Each CAN controller and serial adapter, with its errors and load", asJSON(controllers(c.Status))},
		{"log.txt", fmt.Sprintf("The last lines of the log (%d)", len(c.Log)), text(strings.Join(c.Log, ""))},
	}, traffic...)

	archive := zip.NewWriter(out)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) { return flate.NewWriter(w, flate.BestSpeed) })
	for _, p := range append([]part{{name: Readme, write: text(readme(c, parts))}}, parts...) {
		file, err := archive.CreateHeader(&zip.FileHeader{Name: p.name, Method: zip.Deflate, Modified: c.At})
		if err != nil {
			return err
		}
		buffered := bufio.NewWriter(file)
		if err := cmp.Or(p.write(buffered), buffered.Flush(), ctx.Err()); err != nil {
			return err
		}
	}
	return archive.Close()
}

func text(content string) func(*bufio.Writer) error {
	return func(out *bufio.Writer) error {
		_, err := out.WriteString(content)
		return err
	}
}

func asJSON[Value status.Status | []status.Node | []controller](value Value) func(*bufio.Writer) error {
	return func(out *bufio.Writer) error {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(value)
	}
}

func version(st status.Status) string {
	return fmt.Sprintf("lcbgwd %s\n%s %s/%s, %d cores\n", st.Version, runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
}

type controller struct {
	Segment string `json:"segment"`
	status.Link
}

func controllers(st status.Status) []controller {
	all := []controller{}
	for _, segment := range st.Segments {
		for _, link := range segment.Links {
			if link.Bus != nil {
				all = append(all, controller{segment.Name, link})
			}
		}
	}
	return all
}

func readme(c Contents, parts []part) string {
	var text strings.Builder
	fmt.Fprintf(&text, "Report of %s (%s), lcbgwd %s, at %s\n\n", status.Printable(cmp.Or(c.Status.Name, "the gateway")),
		c.Status.NodeID, c.Status.Version, c.At.Format("2006-01-02 15:04:05 -0700"))
	if len(c.Status.Problems) == 0 {
		text.WriteString("The gateway sees no problem.\n")
	}
	for _, problem := range c.Status.Problems {
		fmt.Fprintf(&text, "Since %s: %s\n", problem.Since.Format(time.DateTime), status.Printable(problem.Summary))
	}
	text.WriteString("\n")
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, p := range parts {
		fmt.Fprintf(table, "  %s\t%s\n", p.name, status.Printable(p.about))
	}
	table.Flush()
	text.WriteString("\nBefore you post it: it has the names of your nodes and events, and your network's addresses.\n" +
		"The traffic has whatever was lately read from or written to a node, such as a WiFi password.\n")
	return text.String()
}
