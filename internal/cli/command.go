package cli

import (
	"cmp"
	"context"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/config"
	"lcbgwd/internal/host/httpport"
)

var (
	urlOption    = cmdline.Option{Name: "url", Value: cmdline.Value{Placeholder: "ADDRESS"}, Help: "the gateway's HTTP address, such as pi.local"}
	configOption = cmdline.Option{Name: "config", Value: cmdline.File, Help: "the gateway's configuration file"}
)

func jsonOption(help string) cmdline.Option { return cmdline.Option{Name: "json", Help: help} }

const addressHelp = `Without --url the gateway is looked for where ` + config.SystemFile + ` or the
file of --config has it, and then on this machine's ports ` + httpport.Implied + ` and ` + httpport.Usual + `.`

// asking completes a command that asks a running gateway with --url and --config. Its work is given
// the places where the gateway may be.
func asking(c cmdline.Command, work func(context.Context, cmdline.Call, search) error) cmdline.Command {
	c.Options = append([]cmdline.Option{urlOption, configOption}, c.Options...)
	if c.Notes != "" {
		c.Notes += "\n\n"
	}
	c.Notes += addressHelp
	c.Run = func(ctx context.Context, call cmdline.Call) error {
		if err := call.Exclude(urlOption, configOption); err != nil {
			return err
		}
		places, err := placesOf(call)
		if err != nil {
			return cmdline.Mistake(err)
		}
		return work(ctx, call, places)
	}
	return c
}

func placesOf(call cmdline.Call) (search, error) {
	if call.Has(urlOption) {
		return parseURL(call.Last(urlOption))
	}
	file := call.Last(configOption)
	listen, err := config.HTTPListen(cmp.Or(file, config.SystemFile))
	if err != nil && file != "" {
		return nil, err
	}
	return localSearch(listen, httpport.Both), nil
}
