package cli

import (
	"context"
	"io"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/cli/ports"
)

var portsJSON = jsonOption(`print JSON: {"can": [...], "serial": [...], "hubs": [...], "notes": [...]}`)

// Ports is lcbgwd ports.
var Ports = cmdline.Command{
	Name: "ports", Brief: "list the CAN interfaces, adapters and hubs that it could join",
	About: `Lists the CAN interfaces, serial devices and hubs that this machine could join, each with
the lines for the configuration file. It sends nothing on any bus or serial line, and needs
no running gateway.`,
	Options: []cmdline.Option{portsJSON},
	Run:     printPorts,
}

func printPorts(ctx context.Context, call cmdline.Call) error {
	listing := ports.Find(ctx)
	if call.Has(portsJSON) {
		return printJSON(call.Stdout, listing)
	}
	_, err := io.WriteString(call.Stdout, listing.Text())
	return err
}
