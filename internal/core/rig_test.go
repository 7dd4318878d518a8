package core_test

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

const gatewayID olcb.NodeID = 0x0501_0101_8C00

// rig is one router whose links are played by hand, as lines of text. A frame is a GridConnect line,
// and an OpenLCB-TCP message is "MTI SOURCE [DESTINATION] [DATA]" in hexadecimal.
type rig struct {
	testing.TB
	*core.Router
	now      time.Time
	log      bytes.Buffer
	segments map[string]*core.Segment
	ends     []*end
}

func newRig(t testing.TB) *rig { return newRigWithTap(t, nil) }

func newRigWithTap(t testing.TB, tap core.Tap) *rig {
	r := &rig{TB: t, now: time.Unix(1e9, 0), segments: map[string]*core.Segment{}}
	r.Router = core.New(core.Config{
		NodeID: gatewayID, Info: olcb.NodeInfo{Manufacturer: "M", Model: "G", UserName: "N"}, Seed: 1, Tap: tap,
		Logger: slog.New(slog.NewTextHandler(&r.log, nil)),
	}, r.now)
	r.SetTCPSimpleFilter(true)
	return r
}

func (r *rig) segment(name string) *core.Segment {
	if r.segments[name] == nil && name != "" {
		r.segments[name] = r.AddSegment(name)
		r.segments[name].SetFilters(core.Filters{Simple: true})
	}
	return r.segments[name]
}

// end is the far end of a link.
type end struct {
	*core.Link
	rig           *rig
	name, segment string
	kind          status.LinkKind
	isBus, isTCP  bool
	feed          core.Feed
	// unread is input that a pause holds back, and got the output so far.
	unread  []byte
	got     []string
	decoder tcplink.Decoder
	// A jammed end takes nothing. A jammed bus keeps its frames in flight.
	jammed, ready, hungUp bool
	inFlight              []can.Frame
	// answer, if set, takes each message of an OpenLCB-TCP link.
	answer func(olcb.Message)
}

func (e *end) OutputReady() { e.ready = true }
func (e *end) Resume()      {}
func (e *end) Hangup()      { e.hungUp = true }

func (r *rig) add(kind status.LinkKind, name, segment string) *end {
	e := &end{rig: r, name: name, segment: segment, kind: kind, isBus: kind == status.LinkCAN, isTCP: segment == ""}
	e.Link = r.AddLink(kind, name, r.segment(segment))
	r.ends = append(r.ends, e)
	e.connect()
	return e
}

func (e *end) connect() {
	e.feed, e.hungUp, e.inFlight = e.NewFeed(), false, nil
	e.Up(e)
	e.rig.settle()
}

func (e *end) disconnect() {
	e.hungUp = true
	if e.isBus {
		e.Down("down")
	} else {
		e.Disconnected(status.DisconnectClosed, "")
	}
	e.rig.settle()
}

func (e *end) send(format string, values ...any) {
	line := fmt.Sprintf(format, values...)
	if !e.isTCP {
		e.write([]byte(line))
		return
	}
	// The prefix is spelled out, so that the test does not depend on our encoder.
	body := strings.ReplaceAll(line, " ", "")
	data, err := hex.DecodeString(fmt.Sprintf("8000%06X%024X%s", 12+len(body)/2, 0, body))
	if err != nil {
		e.rig.Fatal(err)
	}
	e.write(data)
}

func (e *end) write(data []byte) {
	e.unread = append(e.unread, data...)
	e.rig.settle()
}

// take returns the output since the last call.
func (e *end) take() []string {
	got := e.got
	e.got = nil
	return got
}

func (r *rig) wait(duration time.Duration) {
	end := r.now.Add(duration)
	for due := r.Deadline(); !due.IsZero() && !due.After(end); due = r.Deadline() {
		r.now = due
		r.settle()
	}
	r.now = end
	r.settle()
}

// settle moves all that can move without time passing.
func (r *rig) settle() {
	for moved := true; moved; {
		moved = false
		r.Advance(r.now)
		for _, e := range r.ends {
			moved = !e.hungUp && e.exchange() || moved
		}
		moved = moved || r.Deadline().Equal(r.now)
	}
}

func (e *end) exchange() (moved bool) {
	if len(e.unread) > 0 && !e.Paused() {
		var err error
		e.unread, err = e.feed(e.unread)
		if err != nil {
			e.Disconnected(status.DisconnectMalformed, err.Error())
			e.hungUp = true
		}
		return true
	}
	if e.isBus {
		return e.exchangeFrames()
	}
	data := e.Output()
	if e.jammed {
		data = nil
	}
	if e.isTCP {
		e.takeMessages(data)
	} else {
		e.got = append(e.got, strings.Fields(string(data))...)
	}
	e.Wrote(len(data))
	return len(data) > 0
}

func (e *end) exchangeFrames() (moved bool) {
	moved, e.ready = e.ready, false
	if moved {
		e.Transmit(func(frame can.Frame) bool {
			e.inFlight = append(e.inFlight, frame)
			return true
		})
	}
	for ; !e.jammed && len(e.inFlight) > 0; e.inFlight = e.inFlight[1:] {
		e.got = append(e.got, strings.TrimSpace(string(canlink.AppendGridConnect(nil, e.inFlight[0]))))
		e.Confirm(e.inFlight[0])
		moved = true
	}
	return moved
}

func (e *end) takeMessages(data []byte) {
	for len(data) > 0 {
		m, rest, err := e.decoder.Decode(data)
		data = rest
		if err != nil {
			e.rig.Fatalf("%s got a bad stream: %v", e.name, err)
		}
		line := fmt.Sprintf("%04X %012X", uint16(m.MTI), uint64(m.Source))
		if m.MTI.Addressed() {
			line += fmt.Sprintf(" %012X", uint64(m.Destination))
		}
		e.got = append(e.got, strings.TrimSpace(fmt.Sprintf("%s %X", line, m.Data)))
		if e.answer != nil {
			e.answer(m)
		}
	}
}

func (r *rig) wantDiscards(want map[status.Discard]uint64) {
	r.Helper()
	for reason, count := range r.Status().Counters.Discards {
		if count != want[reason] {
			r.Errorf("%d discards for %s, want %d", count, reason, want[reason])
		}
	}
}
