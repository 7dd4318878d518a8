package cli

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"time"

	"lcbgwd/internal/view/monitor"
)

// printHistory takes all of it before it prints any, since the gateway would not wait for a pager.
func printHistory(ctx context.Context, d daemon, query url.Values, p *printer) error {
	if !p.raw {
		// This lets the gateway fetch its nodes' names first.
		if _, err := settledStatus(ctx, d); err != nil {
			return err
		}
	}
	body, err := download(ctx, d, "api/history", query, "application/x-ndjson")
	if err != nil {
		return err
	}
	defer body.Close()
	var text bytes.Buffer
	stdout, since, count, hidden := p.stdout, time.Time{}, 0, 0
	p.stdout = &text
	lines := bufio.NewScanner(io.LimitReader(body, mostDownloadBytes))
	lines.Split(wholeLines)
	for lines.Scan() {
		var entry monitor.Entry
		if err := json.Unmarshal(lines.Bytes(), &entry); err != nil {
			return fmt.Errorf("cannot read the history from %s: %w", body.from, err)
		}
		if entry.Type == monitor.EntryStart {
			since = entry.Time
			continue
		}
		if p.hides(entry) {
			hidden++
			continue
		}
		count++
		if err := p.print(entry, lines.Bytes()); err != nil {
			return err
		}
	}
	if err := lines.Err(); err != nil {
		return err
	}
	if _, err := text.WriteTo(stdout); err != nil {
		return err
	}
	fmt.Fprintf(p.stderr, "Found %d in the history, which goes back to %s.\n", count, since.Local().Format(time.DateTime))
	if hidden > 0 {
		fmt.Fprintf(p.stderr, "Another %d are what gateways ask by themselves, and the answers. --questions shows them.\n", hidden)
	}
	return nil
}
