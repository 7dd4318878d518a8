// Package demo runs the real gateway with a simulated layout on loopback.
package demo

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"strconv"

	"lcbgwd/gateway"
	"lcbgwd/internal/serial"
	"lcbgwd/internal/status"
)

const usage = `Usage: lcbgwd demo [--free-ports]

Runs the gateway with a simulated layout, on loopback, until Ctrl-C. It reads no file
and opens no CAN interface.

  --free-ports   take any free ports in place of 12021, 12000 and 12080
`

const directions = `The demo layout is running. Ctrl-C ends it.

  Status page    http://%[1]s/
  In a terminal  lcbgwd status%[2]s
                 lcbgwd monitor%[2]s
  JMRI           OpenLCB, "CAN via GridConnect Network Interface", %[3]s
  OpenLCB-TCP    %[4]s

`

// Run is the command "lcbgwd demo". It returns the exit status.
func Run(ctx context.Context, args []string, options gateway.Options, stdout, stderr io.Writer) int {
	const exitOK, exitFailure, exitUsage = 0, 1, 2
	flags := flag.NewFlagSet("demo", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	freePorts := flags.Bool("free-ports", false, "")
	err := flags.Parse(args)
	if err == nil && flags.NArg() > 0 {
		err = fmt.Errorf("unexpected argument %q", flags.Arg(0))
	}
	if errors.Is(err, flag.ErrHelp) {
		fmt.Fprint(stdout, usage)
		return exitOK
	} else if err != nil {
		fmt.Fprintf(stderr, "lcbgwd demo: %s (see lcbgwd demo --help)\n", status.Printable(err.Error()))
		return exitUsage
	}
	if err := run(ctx, *freePorts, options, stdout); err != nil {
		fmt.Fprintln(stderr, "lcbgwd demo:", err)
		return exitFailure
	}
	return exitOK
}

func run(ctx context.Context, freePorts bool, options gateway.Options, stdout io.Writer) error {
	settings := gateway.Settings{
		NodeID: layoutID, Name: "Demo layout", Description: "The gateway of a simulated layout",
		Segments:   []gateway.Segment{{Name: "main", SimpleFilter: true}, {Name: "yard", SimpleFilter: true}},
		OpenLCBTCP: gateway.OpenLCBTCP{SimpleFilter: true},
	}
	main, yard := &settings.Segments[0], &settings.Segments[1]
	addresses := []*string{&main.Listen, &settings.OpenLCBTCP.Listen, &settings.HTTPListen, &yard.Listen}
	for i, port := range []int{12021, 12000, 12080, 0} {
		if freePorts {
			port = 0
		}
		listener, err := net.Listen("tcp", "127.0.0.1:"+strconv.Itoa(port))
		if err != nil {
			return fmt.Errorf("%w; stop the other program, or add --free-ports", err)
		}
		defer listener.Close()
		*addresses[i], options.Listeners = listener.Addr().String(), append(options.Listeners, listener)
	}
	// On a pseudo-terminal the main line is a bus, with a load to plot. Without one it is a client.
	mainBus := dialer(main.Listen)
	if adapter, err := serial.OpenPseudo(); err == nil {
		defer adapter.Close()
		main.Serial, mainBus = adapter.Device, func() (io.ReadWriteCloser, error) { return adapter, nil }
	}
	running, err := gateway.Start(settings, options)
	if err != nil {
		return err
	}
	l := newLayout()
	defer l.close()
	defer running.Close()
	if err := l.build(mainBus, dialer(yard.Listen), dialer(settings.OpenLCBTCP.Listen)); err != nil {
		return err
	}
	url := ""
	if freePorts {
		url = " --url " + settings.HTTPListen
	}
	fmt.Fprintf(stdout, directions, settings.HTTPListen, url, main.Listen, settings.OpenLCBTCP.Listen)
	l.run(ctx)
	return nil
}

type opener func() (io.ReadWriteCloser, error)

func dialer(address string) opener {
	return func() (io.ReadWriteCloser, error) { return net.Dial("tcp", address) }
}
