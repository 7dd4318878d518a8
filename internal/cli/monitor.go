package cli

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"regexp"
	"time"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/olcb"
)

var (
	historyOption = cmdline.Option{Name: "history", Help: "print the recent traffic that the gateway has kept, and end"}
	nodeOption    = cmdline.Option{Name: "node", Value: nodeValue, Help: `only messages from or to this node, such as 05.01.01.01.8C.00 or "Yard ladder"`}
	eventOption   = cmdline.Option{
		Name: "event", Value: cmdline.Value{Placeholder: "ID|NAME", Phrase: true},
		Help: `only messages about this event, such as 01.00.00.00.00.00.FF.FD or "Block 4"`,
	}
	segmentOption     = cmdline.Option{Name: "segment", Value: cmdline.Value{Placeholder: "NAME", Phrase: true}, Help: "only what entered on this segment"}
	questionsOption   = cmdline.Option{Name: "questions", Help: "also what gateways ask by themselves, and the answers; --raw and --json always have it"}
	rawOption         = cmdline.Option{Name: "raw", Help: "print CAN frames in candump's log format; not with --node or --event"}
	gridConnectOption = cmdline.Option{Name: "gridconnect", Help: "as --raw, in GridConnect text"}
	monitorJSON       = jsonOption("print each message or frame as a line of JSON")
)

// Monitor is lcbgwd monitor, which runs until the context ends.
var Monitor = asking(cmdline.Command{
	Name: "monitor", Brief: "print the running gateway's traffic, live or recent",
	About:   "Prints the traffic of a running gateway, until Ctrl-C.",
	Options: []cmdline.Option{historyOption, nodeOption, eventOption, segmentOption, questionsOption, rawOption, gridConnectOption, monitorJSON},
	Notes: `--node, --event and --segment may be given more than once. A part of a name will do.

To record a segment and replay it:
  lcbgwd monitor --raw --segment main > main.log
  canplayer -I main.log can0=main`,
}, printTraffic)

func printTraffic(ctx context.Context, call cmdline.Call, places search) error {
	if err := call.Exclude(gridConnectOption, monitorJSON); err != nil {
		return err
	}
	p := &printer{
		stdout: call.Stdout, stderr: call.Stderr, raw: call.Has(rawOption) || call.Has(gridConnectOption),
		gridConnect: call.Has(gridConnectOption), json: call.Has(monitorJSON), dated: call.Has(historyOption),
		questions: call.Has(questionsOption) || call.Has(monitorJSON),
	}
	query := url.Values{"event": call.Values(eventOption), "segment": call.Values(segmentOption)}
	if p.raw {
		query.Set("raw", "true")
	}
	if err := checkFilters(call, p.raw); err != nil {
		return cmdline.Mistake(err)
	}
	d, err := places.find(ctx)
	if err == nil {
		query["node"], err = nodeIDs(ctx, d, call.Values(nodeOption))
	}
	if call.Has(historyOption) {
		if err != nil {
			return err
		}
		return printHistory(ctx, d, query, p)
	}
	if err == nil {
		err = follow(ctx, d, query, p)
	}
	if ctx.Err() != nil {
		return nil //nolint:nilerr // Being interrupted is how this command ends.
	}
	return err
}

// nodeIDs puts IDs in place of names, which a gateway of an earlier release would not take.
func nodeIDs(ctx context.Context, d daemon, texts []string) (ids []string, err error) {
	for _, text := range texts {
		found, err := findNodes(ctx, d, text)
		if err != nil {
			return nil, err
		}
		for _, id := range found {
			ids = append(ids, id.String())
		}
	}
	return ids, nil
}

// meantAsID tells a mistyped ID from a name, which only the gateway can check.
var meantAsID = regexp.MustCompile(`^[[:xdigit:].:]{8,}$`)

func checkFilters(call cmdline.Call, raw bool) error {
	if raw && (call.Has(nodeOption) || call.Has(eventOption)) {
		return errors.New("--raw goes with --segment only, not with --node or --event")
	}
	for _, event := range call.Values(eventOption) {
		if _, err := olcb.ParseEventID(event); err != nil && meantAsID.MatchString(event) {
			return err
		}
	}
	return nil
}

func follow(ctx context.Context, d daemon, query url.Values, p *printer) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	response, err := d.open(ctx, "api/monitor", query, "application/x-ndjson")
	if err != nil {
		return err
	}
	defer response.Body.Close()
	fmt.Fprintf(p.stderr, "Monitoring %s. Ctrl-C stops.\n", d)
	silence := time.AfterFunc(patience, func() { cancel(fmt.Errorf("it sent nothing for %s", patience)) })
	defer silence.Stop()
	lines := bufio.NewScanner(response.Body)
	lines.Split(wholeLines)
	for lines.Scan() {
		// A pager may hold the output for as long as it likes.
		silence.Stop()
		var entry monitor.Entry
		if err := json.Unmarshal(lines.Bytes(), &entry); err != nil {
			return fmt.Errorf("cannot read the monitor's stream from %s: %w", d, err)
		}
		if err := p.print(entry, lines.Bytes()); err != nil {
			return err
		}
		silence.Reset(patience)
	}
	reason := cmp.Or(context.Cause(ctx), lines.Err())
	if reason == nil || errors.Is(reason, io.ErrUnexpectedEOF) {
		reason = errors.New("it closed the connection")
	}
	return fmt.Errorf("lost the gateway at %s: %w", d, reason)
}

// wholeLines leaves out a last line that a broken connection cut short.
func wholeLines(data []byte, _ bool) (advance int, line []byte, err error) {
	return bufio.ScanLines(data, false)
}
