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

	"lcbgwd/internal/view/monitor"
	"lcbgwd/olcb"
)

const monitorHelp = `Usage: lcbgwd monitor [--url ADDRESS | --config FILE] [OPTION...]

Prints the traffic of a running gateway, until Ctrl-C.

  --url ADDRESS    the gateway's HTTP address, such as pi.local
  --config FILE    the gateway's configuration file
  --history        print the recent traffic that the gateway has kept, and end
  --node ID        only messages from or to this node, such as 05.01.01.01.8C.00
  --event ID|NAME  only messages about this event, such as 01.00.00.00.00.00.FF.FD or "Block 4"
  --segment NAME   only what entered on this segment
  --raw            print CAN frames in candump's log format; not with --node or --event
  --gridconnect    as --raw, in GridConnect text
  --json           print each message or frame as a line of JSON

--node, --event and --segment may be given more than once.

` + addressHelp + `
To record a segment and replay it:
  lcbgwd monitor --raw --segment main > main.log
  canplayer -I main.log can0=main
`

// Monitor runs lcbgwd monitor until the context ends, and returns its exit status.
func Monitor(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := newCommand("monitor", monitorHelp)
	query := url.Values{}
	for _, key := range []string{"node", "event", "segment"} {
		c.flags.Func(key, "", func(value string) error {
			query.Add(key, value)
			return nil
		})
	}
	raw, gridConnect, history := c.flags.Bool("raw", false, ""), c.flags.Bool("gridconnect", false, ""), c.flags.Bool("history", false, "")
	return c.run(args, stdout, stderr, func() error {
		if *gridConnect && c.json {
			return usageError{errors.New("--gridconnect and --json exclude each other")}
		}
		p := &printer{stdout: stdout, stderr: stderr, raw: *raw || *gridConnect, gridConnect: *gridConnect, json: c.json, dated: *history}
		if p.raw {
			query.Set("raw", "true")
		}
		if err := checkQuery(query); err != nil {
			return usageError{err}
		}
		if *history {
			return printHistory(ctx, c.search, query, p)
		}
		err := follow(ctx, c.search, query, p)
		if ctx.Err() != nil {
			return nil //nolint:nilerr // Being interrupted is how this command ends.
		}
		return err
	})
}

// meantAsID tells a mistyped ID from a name, which only the gateway can check.
var meantAsID = regexp.MustCompile(`^[[:xdigit:].:]{8,}$`)

func checkQuery(query url.Values) error {
	if query.Has("raw") && (query.Has("node") || query.Has("event")) {
		return errors.New("--raw goes with --segment only, not with --node or --event")
	}
	for _, node := range query["node"] {
		if _, err := olcb.ParseNodeID(node); err != nil {
			return fmt.Errorf("%w (lcbgwd status lists the IDs)", err)
		}
	}
	for _, event := range query["event"] {
		if _, err := olcb.ParseEventID(event); err != nil && meantAsID.MatchString(event) {
			return err
		}
	}
	return nil
}

func follow(ctx context.Context, places search, query url.Values, p *printer) error {
	d, err := places.find(ctx)
	if err != nil {
		return err
	}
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
