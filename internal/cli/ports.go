package cli

import (
	"context"
	"encoding/json"
	"io"

	"lcbgwd/internal/cli/ports"
)

const portsHelp = `Usage: lcbgwd ports [--json]

Lists the CAN interfaces, serial devices and hubs that this machine could join, each with
the lines for the configuration file. It sends nothing on any bus or serial line, and needs
no running gateway.

  --json   print JSON: {"can": [...], "serial": [...], "hubs": [...], "notes": [...]}
`

// Ports runs lcbgwd ports and returns its exit status.
func Ports(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	c := newCommand("ports", portsHelp)
	c.standalone = true
	return c.run(args, stdout, stderr, func() error {
		listing := ports.Find(ctx)
		text := listing.Text()
		if c.json {
			encoded, err := json.MarshalIndent(listing, "", "  ")
			if err != nil {
				return err
			}
			text = printableJSON(encoded) + "\n"
		}
		_, err := io.WriteString(stdout, text)
		return err
	})
}
