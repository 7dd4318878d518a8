// Command lcbload measures any LCC hub or gateway by its address. It is a tool for developers: its
// flags and output are no part of the released interface.
package main

import (
	"errors"
	"flag"
	"fmt"
	"net"
	"os"
	"time"

	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/sim/loadtest"
)

const usage = `Usage: lcbload [options] MEASURE ADDRESS [READERS_ADDRESS]
       lcbload copy HOST:PORT
       lcbload bus HOST:PORT

Checks that every message arrives, in order. Do not point it at a live layout.
An address is HOST:PORT for GridConnect, or tcp://HOST:PORT for OpenLCB-TCP. The first
address may also be can://INTERFACE.

  flood      events a second, as fast as they are taken
  delay      the time from the sender to each reader, at a steady rate
  newnode    the time that a new node's first message takes

These put a board at the first address and a tool at the second, and time each step.

  read       reading the board's configuration, 64 bytes at a time
  write      writing it
  stream     sending it firmware, in windows of 2 kB

copy serves as the baseline, until Ctrl-C: it only copies bytes from each client to the others.
bus plays a 125 kbit/s CAN bus, until Ctrl-C. Its clients are nodes on that bus, and it prints
the device of a serial GridConnect adapter, for the hub or gateway to open.

`

var (
	readers = flag.Int("readers", 10, "how many clients read, for flood and delay")
	count   = flag.Int("count", 0, "how many messages to measure (default: what suits the measure)")
	rate    = flag.Int("rate", 1000, "messages a second, for delay")
	server  = flag.Int("pid", 0, "the server's process ID, to report its CPU time and peak memory (Linux)")
)

type measure struct {
	count     int
	oneReader bool
	run       func(*loadtest.Audience, int) (fmt.Stringer, error)
}

type speed float64

func (s speed) String() string { return fmt.Sprintf("%.0f messages/s to each reader", float64(s)) }

var measures = map[string]measure{
	"flood": {count: 2_000_000, run: func(a *loadtest.Audience, count int) (fmt.Stringer, error) {
		elapsed, err := a.Flood(count)
		return speed(float64(count) / elapsed.Seconds()), err
	}},
	"delay": {count: 5000, run: func(a *loadtest.Audience, count int) (fmt.Stringer, error) {
		return a.Delay(count, time.Second/time.Duration(*rate))
	}},
	"read": {count: 500, oneReader: true, run: func(a *loadtest.Audience, count int) (fmt.Stringer, error) {
		return a.ReadConfiguration(count)
	}},
	"write": {count: 500, oneReader: true, run: func(a *loadtest.Audience, count int) (fmt.Stringer, error) {
		return a.WriteConfiguration(count)
	}},
	"stream": {count: 20, oneReader: true, run: func(a *loadtest.Audience, count int) (fmt.Stringer, error) {
		return a.StreamFirmware(count)
	}},
	"newnode": {count: 100, oneReader: true, run: func(a *loadtest.Audience, count int) (fmt.Stringer, error) {
		// At this pace a gateway's stock of aliases keeps up.
		return a.NewNodes(loadtest.Address(flag.Arg(1)), count, 100*time.Millisecond)
	}},
}

func main() {
	flag.Usage = func() {
		fmt.Fprint(os.Stderr, usage)
		flag.PrintDefaults()
	}
	flag.Parse()
	if flag.Arg(0) == "copy" && flag.NArg() == 2 {
		fail(serveCopy(flag.Arg(1)))
	}
	if flag.Arg(0) == "bus" && flag.NArg() == 2 {
		fail(serveBus(flag.Arg(1)))
	}
	m, known := measures[flag.Arg(0)]
	if !known || flag.NArg() < 2 || flag.NArg() > 3 {
		flag.Usage()
		os.Exit(2)
	}
	result, err := m.take(loadtest.Address(flag.Arg(1)), loadtest.Address(flag.Arg(flag.NArg()-1)))
	if err != nil {
		fail(err)
	}
	fmt.Printf("%s: %v\n", flag.Arg(0), result)
}

func fail(err error) {
	fmt.Fprintln(os.Stderr, "lcbload:", err)
	os.Exit(1)
}

func serveCopy(address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	fmt.Printf("copying on %s, as process %d\n", listener.Addr(), os.Getpid())
	return loadtest.Copy(listener)
}

func serveBus(address string) error {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return err
	}
	adapter, err := serial.OpenPseudo()
	if err != nil {
		return err
	}
	fmt.Printf("nodes join on %s, and the adapter is %s\n", listener.Addr(), adapter.Device)
	return loadtest.ServeBus(adapter, listener)
}

// costed is a result with what it cost the server.
type costed struct {
	result fmt.Stringer
	cost   loadtest.Cost
	count  int
}

func (c costed) String() string {
	return fmt.Sprintf("%v; server: %.3f µs of CPU for each message, peak memory %.1f MiB",
		c.result, c.cost.CPU.Seconds()*1e6/float64(c.count), float64(c.cost.PeakBytes)/(1<<20))
}

func (m measure) take(sendTo, readFrom loadtest.Address) (fmt.Stringer, error) {
	if *readers < 1 || *rate < 1 || *count < 0 || *server < 0 {
		return nil, errors.New("-readers, -rate, -count and -pid must be positive")
	}
	if m.oneReader {
		*readers = 1
	}
	if *count > 0 {
		m.count = *count
	}
	audience, err := loadtest.Gather(sendTo, readFrom, *readers)
	if err != nil {
		return nil, err
	}
	defer audience.Close()
	if *server == 0 {
		return m.run(audience, m.count)
	}
	c := costed{count: m.count}
	c.cost, err = loadtest.Process(*server).CostOf(func() (err error) {
		c.result, err = m.run(audience, m.count)
		return err
	})
	return c, err
}
