// Package demo runs the real gateway with a simulated layout on loopback.
package demo

import (
	"context"
	"fmt"
	"io"
	"net"
	"os"

	"lcbgwd/gateway"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/host/httpport"
	"lcbgwd/internal/sim/realtime"
)

const directions = `The demo layout is running. Ctrl-C ends it.

  Status page    http://%[1]s/
  In a terminal  lcbgwd status%[2]s
                 lcbgwd events%[2]s
                 lcbgwd monitor%[2]s
  JMRI           OpenLCB, "CAN via GridConnect Network Interface", %[3]s
  OpenLCB-TCP    %[4]s

`

// Run runs the layout until the context ends, and prints how to look at it.
func Run(ctx context.Context, freePorts bool, options gateway.Options, stdout io.Writer) error {
	settings := gateway.Settings{
		NodeID: layoutID, Name: "Demo layout", Description: "The gateway of a simulated layout", WatchNodes: true,
		Segments:   []gateway.Segment{{Name: "main", SimpleFilter: true}, {Name: "yard", SimpleFilter: true}},
		OpenLCBTCP: gateway.OpenLCBTCP{SimpleFilter: true},
	}
	main, yard := &settings.Segments[0], &settings.Segments[1]
	addresses := []*string{&main.Listen, &settings.OpenLCBTCP.Listen, &settings.HTTPListen, &yard.Listen}
	const host, anyPort = "127.0.0.1", "127.0.0.1:0"
	wanted := []string{anyPort, anyPort, anyPort, anyPort}
	if !freePorts {
		wanted = []string{host + ":12021", host + ":12000", httpport.Choose(host, nil), anyPort}
	}
	for i, address := range wanted {
		listener, err := net.Listen("tcp", address)
		if err != nil {
			return fmt.Errorf("%w; stop the other program, or add --free-ports", err)
		}
		defer listener.Close()
		*addresses[i], options.Listeners = listener.Addr().String(), append(options.Listeners, listener)
	}
	// On a pseudo-terminal the main line is a bus, with a load to plot. Without one it is a client.
	var mainBus io.ReadWriteCloser
	if adapter, err := serial.OpenPseudo(); err == nil {
		defer adapter.Close()
		main.Serial, mainBus = adapter.Device, adapter
	}
	// Without a temporary folder the demo still runs, and its events have no names.
	if names, err := writeEventNames(); err == nil {
		defer os.Remove(names)
		settings.EventNames = names
	}
	layout := realtime.New()
	defer layout.Close()
	running, err := gateway.Start(settings, options)
	if err != nil {
		return err
	}
	defer running.Close()
	if err := populate(layout, settings, mainBus); err != nil {
		return err
	}
	url := ""
	if freePorts {
		url = " --url " + settings.HTTPListen
	}
	fmt.Fprintf(stdout, directions, settings.HTTPListen, url, main.Listen, settings.OpenLCBTCP.Listen)
	operate(ctx, layout)
	return nil
}

func populate(layout *realtime.Layout, settings gateway.Settings, mainBus io.ReadWriteCloser) (err error) {
	var ladderPort, lightsPort, panelPort io.ReadWriteCloser
	dial := func(port *io.ReadWriteCloser, address string) {
		if *port == nil && err == nil {
			*port, err = net.Dial("tcp", address)
		}
	}
	dial(&mainBus, settings.Segments[0].Listen)
	dial(&ladderPort, settings.Segments[1].Listen)
	dial(&lightsPort, settings.Segments[1].Listen)
	dial(&panelPort, settings.OpenLCBTCP.Listen)
	if err != nil {
		return err
	}
	layout.AddGroup(mainBus, blocks, signals, junction)
	layout.AddGroup(ladderPort, ladder, turntable)
	layout.AddGroup(lightsPort, lights)
	layout.AddTCP(panelPort, panel)
	return nil
}
