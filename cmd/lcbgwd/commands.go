package main

import (
	"context"
	"io"
	"path/filepath"

	"lcbgwd/gateway"
	"lcbgwd/internal/cli"
	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/host/logging"
	"lcbgwd/internal/sim/demo"
)

// program is the table from which the help and the completions are made, in the order of the help.
var program = cmdline.Program{
	Main: gatewayCommand,
	Commands: []cmdline.Command{
		checkCommand,
		cli.Ports,
		cli.Selftest,
		demoCommand,
		cli.Status,
		cli.Events,
		cli.Monitor,
		cli.Report,
		cli.Forget,
		versionCommand,
	},
	Hint: func(word string) string {
		if filepath.Ext(word) == ".toml" {
			return "to run with that file, write --config " + word
		}
		return ""
	},
}

var freePortsOption = cmdline.Option{Name: "free-ports", Help: "take any free ports in place of 12021, 12000, and 12080 or else 12020"}

var demoCommand = cmdline.Command{
	Name: "demo", Brief: "run with a simulated layout, on loopback",
	About: `Runs the gateway with a simulated layout, on loopback, until Ctrl-C. It reads no
configuration file and opens no CAN interface.`,
	Options: []cmdline.Option{freePortsOption},
	Run: func(ctx context.Context, call cmdline.Call) error {
		log := logging.New(call.Stderr)
		defer log.Close()
		options := gateway.Options{Logger: log.Logger(), Version: buildVersion(), ShowSettings: showSettings(log)}
		return demo.Run(ctx, call.Has(freePortsOption), options, call.Stdout)
	},
}

var versionCommand = cmdline.Command{Name: "version", Brief: "print the version", About: "Prints the version.", Run: printVersion}

func printVersion(_ context.Context, call cmdline.Call) error {
	_, err := io.WriteString(call.Stdout, "lcbgwd "+buildVersion()+"\n")
	return err
}
