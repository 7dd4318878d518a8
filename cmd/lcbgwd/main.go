// Command lcbgwd is a gateway between LCC/OpenLCB CAN buses and TCP networks.
package main

import (
	"context"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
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
	os.Exit(program.Execute(ctx, os.Args[1:], os.Stdout, os.Stderr))
}
