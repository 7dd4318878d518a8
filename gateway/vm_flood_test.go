//go:build vm

package gateway

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/lcc/frames"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

const (
	emergencyStop = 0x0100_0000_0000_FFFD
	// A prime keeps the stops out of step with the gateway's bursts.
	framesBetweenStops = 457
)

// floodFrame is as long on a bus as most frames of speaker.events.
var floodFrame = can.Frame{ID: 0x195B4AAA, IsExtended: true, Length: 8, Data: can.Data{6: 0x09, 7: 0xC4}}

var floodSources = map[string]string{"GridConnect": "main", "OpenLCB-TCP": "tcp", "another segment": "yard"}

// speaker is a client with one node.
type speaker struct {
	*peer
	id    olcb.NodeID
	isTCP bool
}

func (g *running) addSpeaker(listener string, id olcb.NodeID, bus *peer) speaker {
	s := speaker{g.dial(listener), id, listener == "tcp"}
	s.send(string(s.encode(nil, olcb.InitializationComplete, id.Append(nil))))
	bus.until(fmt.Sprintf("19100...#%012X", uint64(id)))
	return s
}

func (s speaker) encode(out []byte, mti olcb.MTI, data []byte) []byte {
	if s.isTCP {
		return tcplink.Append(out, s.id, 0, olcb.Message{MTI: mti, Source: s.id, Data: data})
	}
	return fmt.Appendf(out, ":X19%03X%03XN%X;", uint16(mti), uint64(s.id&0xFFF), data)
}

// events returns the reports of the events from zero up.
func (s speaker) events(count int) string {
	var reports []byte
	for number := range olcb.EventID(count) {
		reports = s.encode(reports, olcb.EventReport, number.Append(nil))
	}
	return string(reports)
}

// watchFor returns a function that waits for the time at which the monitor saw an event come in.
func (g *running) watchFor(event olcb.EventID) func() time.Time {
	response, err := http.Get("http://" + g.address("http") + "/api/monitor?event=" + event.String())
	must(g.t, err)
	g.t.Cleanup(func() { response.Body.Close() })
	entries := json.NewDecoder(response.Body)
	return func() time.Time {
		var entry struct {
			Type string
			Time time.Time
		}
		for entry.Type != "message" {
			must(g.t, entries.Decode(&entry))
		}
		return entry.Time
	}
}

// floodOutcome has the share of the bus's rate that a flood got, and the most frames that went out between
// the gateway's reading an emergency stop and that being on the bus.
type floodOutcome struct {
	share float64
	ahead int
}

// flood fails unless every frame arrives in order. frameBits is for a bus that gives each the same time.
func (g *running) flood(bus *peer, listener string, count, frameBits int) (outcome floodOutcome) {
	flooder, stopper := g.addSpeaker(listener, 0x0200_0000_0AAA, bus), g.addSpeaker(listener, 0x0200_0000_0BBB, bus)
	entered := g.watchFor(emergencyStop)
	flooder.send(flooder.events(count))

	var times []time.Time
	var read time.Time
	bits := 0
	for len(times) < count || !read.IsZero() {
		frame, at := nextFrame(bus, " 195B4")
		switch event := binary.BigEndian.Uint64(frame.Data[:]); event {
		case emergencyStop:
			outcome.ahead, read = max(outcome.ahead, countAfter(times, read)), time.Time{}
		case uint64(len(times)):
			times, bits = append(times, at), bits+frames.Bits(&frame)
			if len(times)%framesBetweenStops == 0 && read.IsZero() {
				stopper.send(string(stopper.encode(nil, olcb.EventReport, olcb.EventID(emergencyStop).Append(nil))))
				read = entered()
			}
		default:
			g.t.Fatalf("event %d came in place of %d", event, len(times))
		}
	}
	if frameBits != 0 {
		bits = count * frameBits
	}
	outcome.share = float64(time.Duration(bits)*bitTime) / float64(times[count-1].Sub(times[0]))
	return outcome
}

func countAfter(times []time.Time, moment time.Time) int {
	first, _ := slices.BinarySearchFunc(times, moment, time.Time.Compare)
	return len(times) - first
}

func (o floodOutcome) check(t *testing.T) {
	if o.ahead > 15 {
		t.Errorf("the emergency stop waited behind %d frames", o.ahead)
	}
}

func (o floodOutcome) report(b *testing.B) {
	b.ReportMetric(100*o.share, "%-of-bus")
	b.ReportMetric(float64(o.ahead), "frames-ahead")
}

func floodInterface(t testing.TB, listener string, count int) floodOutcome {
	bus := addTimedBus(t, "bus0", floodFrame)
	return start(t, onBuses("bus0")).flood(bus, listener, count, frames.Bits(&floodFrame))
}

func TestVMAFloodArrivesWholeAndAnEmergencyStopOvertakesIt(t *testing.T) {
	for name, listener := range floodSources {
		t.Run(name, func(t *testing.T) { floodInterface(t, listener, 2000).check(t) })
	}
}

func BenchmarkVMFlood(b *testing.B) {
	for name, listener := range floodSources {
		b.Run(name, func(b *testing.B) { floodInterface(b, listener, 5000).report(b) })
	}
}

// droppingAdapters have no way to say that they are full.
var droppingAdapters = map[string]struct {
	form   adapter.Form
	name   Adapter
	frames int
}{
	"slcan interface":     {adapter.SLCAN, "", 2000},
	"slcan adapter":       {adapter.SLCAN, "slcan", 2000},
	"GridConnect adapter": {adapter.GridConnect, "sprog-usb-lcc", 6000},
}

func floodAdapter(t testing.TB, kind string) (outcome floodOutcome, fullest int32) {
	test := droppingAdapters[kind]
	queued := plugInQueued(t, test.form)
	settings := onAdapter(queued.Device, test.name)
	if test.name == "" {
		attachSLCAN(t, "bus0", queued.Pseudo)
		settings = onBuses("bus0")
		settings.Segments[0].Bitrate = frames.LCCBitrate
	}
	g := start(t, settings)
	queued.bus.until(greeting)
	outcome = g.flood(queued.bus, "main", test.frames, 0)
	return outcome, queued.fullest.Load()
}

func TestVMAnAdapterThatDropsWhatItCannotHoldGetsAWholeFlood(t *testing.T) {
	for kind := range droppingAdapters {
		t.Run(kind, func(t *testing.T) {
			outcome, fullest := floodAdapter(t, kind)
			outcome.check(t)
			if fullest > 16 {
				t.Errorf("the adapter had to hold %d frames", fullest)
			}
		})
	}
}

func BenchmarkVMAdapter(b *testing.B) {
	for kind := range droppingAdapters {
		b.Run(kind, func(b *testing.B) {
			outcome, fullest := floodAdapter(b, kind)
			outcome.report(b)
			b.ReportMetric(float64(fullest), "frames-held")
		})
	}
}

func TestVMTwoBusesOverloadAThirdAndItsEventsStillArrive(t *testing.T) {
	const events = 1000
	addBus(t, "bus0", true)
	addBus(t, "bus1", false)
	addBus(t, "bus2", false)
	bus := dump(t, "bus0")
	g := start(t, onBuses("bus0", "bus1", "bus2"))
	g.awaitProblem(status.ProblemPortDown, false)
	shell(t, "cansend bus1 19100CCC#02000000000C; cansend bus2 19100DDD#02000000000D")
	bus.until("19100...#02000000000D")
	for !g.has(status.ProblemOverload) {
		shell(t, "cangen bus1 -g 0 -e -I 19547CCC -L 8 -n 2000")
	}
	shell(t, fmt.Sprintf("cangen bus1 -g 0 -e -I 19547CCC -L 8 -n 2000 & cangen bus2 -g 0 -e -I 195B4DDD -L 8 -D i -n %d; wait", events))
	for number := range events {
		if lines := bus.until(" 195B4"); !strings.Contains(lines[len(lines)-1], fmt.Sprintf("#%02X%02X", number&0xFF, number>>8)) {
			t.Fatalf("%s came in place of event %d", lines[len(lines)-1], number)
		}
	}
	if g.status().Counters.Discards[status.DiscardOverload] == 0 || strings.Count(g.logText(), "is overloaded") == 0 {
		t.Error("the overload is not counted and logged")
	}
}
