// Command lcbgwd is a gateway between LCC/OpenLCB CAN buses and TCP networks.
package main

import (
	"context"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"lcbgwd/gateway"
	"lcbgwd/internal/cli"
	"lcbgwd/internal/host/logging"
	"lcbgwd/internal/sim/demo"
)

const (
	exitOK      = 0
	exitFailure = 1
	exitUsage   = 2
)

// gcPercent is half of Go's default. Forwarding allocates nothing, so it saves memory at no cost.
const gcPercent = 50

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends a shutdown that hangs.
	context.AfterFunc(ctx, stop)
	os.Exit(dispatch(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

func dispatch(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return run(ctx, args, stdout, stderr)
	}
	switch command, rest := args[0], args[1:]; command {
	case "check":
		return check(ctx, rest, stdout, stderr)
	case "demo":
		log := logging.New(stderr)
		defer log.Close()
		return demo.Run(ctx, rest, gateway.Options{Logger: log.Logger(), Version: buildVersion(), ShowSettings: showSettings(log)}, stdout, stderr)
	case "ports":
		return cli.Ports(ctx, rest, stdout, stderr)
	case "status":
		return cli.Status(ctx, rest, stdout, stderr)
	case "monitor":
		return cli.Monitor(ctx, rest, stdout, stderr)
	case "events":
		return cli.Events(ctx, rest, stdout, stderr)
	case "report":
		return cli.Report(ctx, rest, stdout, stderr)
	case "help":
		if len(rest) > 0 && rest[0] != "help" {
			return dispatch(ctx, []string{rest[0], "--help"}, stdout, stderr)
		}
		return output(usage, stdout, stderr)
	case "version":
		return output(versionLine(), stdout, stderr)
	default:
		return badUsage(stderr, unknownCommand(command))
	}
}
