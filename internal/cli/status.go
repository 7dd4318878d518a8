package cli

import (
	"context"
	"encoding/json"
	"io"
	"time"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/status"
)

var statusJSON = jsonOption(`print JSON: {"status": ..., "nodes": [...]}`)

// Status is lcbgwd status.
var Status = asking(cmdline.Command{
	Name: "status", Brief: "show the running gateway's buses, clients and problems",
	About:   "Prints the problems, ports and nodes of a running gateway.",
	Options: []cmdline.Option{statusJSON},
}, printStatus)

const (
	// The first look makes the gateway ask its links for nodes, and then those for their names.
	namesInterval = 250 * time.Millisecond
	namesPolls    = 8
)

func printStatus(ctx context.Context, call cmdline.Call, places search) error {
	d, err := places.find(ctx)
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
	if call.Has(statusJSON) {
		return printJSON(call.Stdout, statusAndNodes{gateway.raw, nodes.raw})
	}
	_, err = io.WriteString(call.Stdout, statusText(gateway.value, nodes.value, nodes.at))
	return err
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

// statusAndNodes passes the daemon's answers on as they came.
type statusAndNodes struct {
	Status json.RawMessage `json:"status"`
	Nodes  json.RawMessage `json:"nodes"`
}
