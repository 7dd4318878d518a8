package cli

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"lcbgwd/internal/status"
)

const statusHelp = `Usage: lcbgwd status [--url ADDRESS | --config FILE] [--json]

Prints the problems, ports and nodes of a running gateway.

  --url ADDRESS   the gateway's HTTP address, such as pi.local
  --config FILE   the gateway's configuration file
  --json          print JSON: {"status": ..., "nodes": [...]}

` + addressHelp

const (
	// The first look makes the gateway ask its links for nodes, and then those for their names.
	namesInterval = 250 * time.Millisecond
	namesPolls    = 8
)

// Status runs lcbgwd status and returns its exit status.
func Status(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := newCommand("status", statusHelp)
	return c.run(args, stdout, stderr, func() error {
		d, err := c.search.find(ctx)
		if err != nil {
			return err
		}
		gateway, err := settledStatus(ctx, d)
		if err != nil {
			return err
		}
		nodes, err := get[[]status.Node](ctx, d, "api/nodes")
		if err != nil {
			return err
		}
		if c.json {
			return printJSON(stdout, gateway.raw, nodes.raw)
		}
		_, err = io.WriteString(stdout, statusText(gateway.value, nodes.value, nodes.at))
		return err
	})
}

// settledStatus gives the gateway a moment to fetch the names that it lacks.
func settledStatus(ctx context.Context, d daemon) (reply[status.Status], error) {
	for poll := 0; ; poll++ {
		gateway, err := getStatus(ctx, d)
		if err != nil || poll == namesPolls || (poll > 0 && gateway.value.NamesPending == 0) {
			return gateway, err
		}
		select {
		case <-ctx.Done():
			return gateway, ctx.Err()
		case <-time.After(namesInterval):
		}
	}
}

func printJSON(stdout io.Writer, gateway, nodes json.RawMessage) error {
	text, err := json.MarshalIndent(struct {
		Status json.RawMessage `json:"status"`
		Nodes  json.RawMessage `json:"nodes"`
	}{gateway, nodes}, "", "  ")
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(stdout, printableJSON(text))
	return err
}
