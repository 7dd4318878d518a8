package ownnode

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/limits"
	"lcbgwd/olcb"
)

const (
	ownID  olcb.NodeID = 0x0501_0101_8C00
	toolID olcb.NodeID = 0x0201_0D00_0001
)

// rig is a node whose messages are lines of text: the MTI and the data, in hexadecimal.
type rig struct {
	*testing.T
	*Node
	self    responder.Node
	content []byte
	said    []string
	// deliver, if set, gets the messages in place of said.
	deliver func(olcb.Message)
}

func newRig(t *testing.T, id olcb.NodeID, c *clock.Clock) *rig {
	r := &rig{T: t, self: responder.Node{ID: id, Protocols: Protocols}, content: []byte("abcdef")}
	r.Node = New(r, c, Spaces{
		SpaceConfiguration: func() []byte { return r.content },
		0x47:               func() []byte { return r.content },
		SpaceCDI:           func() []byte { return []byte("<cdi/>\x00") },
	})
	return r
}

func start(t *testing.T) *rig { return newRig(t, ownID, clock.New(time.Unix(1e9, 0))) }

func (r *rig) Self() *responder.Node             { return &r.self }
func (r *rig) Tell(_ *link.Link, m olcb.Message) { r.Say(m) }

func (r *rig) Say(m olcb.Message) {
	if r.deliver != nil {
		r.deliver(m)
		return
	}
	r.said = append(r.said, fmt.Sprintf("%04X %X", uint16(m.MTI), m.Data))
}

func (r *rig) send(mti olcb.MTI, data string) {
	content, err := hex.DecodeString(strings.ReplaceAll(data, " ", ""))
	if err != nil {
		r.Fatal(err)
	}
	m := olcb.Message{MTI: mti, Source: toolID, Data: content}
	if r.Hear(&m); mti.Addressed() {
		r.Take(m)
	}
	r.clock.Run(0)
}

// expect checks all that the node has said since the last call.
func (r *rig) expect(lines ...string) {
	r.Helper()
	if !slices.Equal(r.said, lines) {
		r.Errorf("the node said %q, want %q", r.said, lines)
	}
	r.said = nil
}

// exchange sends a datagram, and accepts the one that must come in return.
func (r *rig) exchange(data, reply string) {
	r.Helper()
	r.send(olcb.Datagram, data)
	r.expect("0A28 80", "1C48 "+strings.ReplaceAll(reply, " ", ""))
	r.send(olcb.DatagramReceivedOK, "")
}

func TestCommandsGetTheRepliesOfMemoryConfiguration(t *testing.T) {
	for name, c := range map[string]struct{ command, reply string }{
		"4.4 a read of 0xFD in the short form":      {"20 41 00000001 02", "20 51 00000001 6263"},
		"4.4 a read with the space in byte 6":       {"20 40 00000000 FD 03", "20 50 00000000 FD 616263"},
		"4.4 the count's top bit is ignored":        {"20 43 00000000 82", "20 53 00000000 3C63"},
		"4.5 the end of the space shortens a read":  {"20 41 00000004 40", "20 51 00000004 6566"},
		"4.3 a read past the end":                   {"20 41 00000006 01", "20 59 00000006 1082"},
		"4.3 a read at the highest address":         {"20 41 FFFFFFFF 40", "20 59 FFFFFFFF 1082"},
		"4.3 a read of an unknown space":            {"20 42 00000000 01", "20 5A 00000000 1081"},
		"4.4 a read of nothing":                     {"20 41 00000000 00", "20 59 00000000 1080"},
		"4.4 a read of 65 bytes":                    {"20 41 00000000 41", "20 59 00000000 1080"},
		"4.8 a write is refused as read-only":       {"20 01 00000002 AA", "20 19 00000002 1083"},
		"4.10 so is a write under a mask":           {"20 08 00000002 47 FF00", "20 18 00000002 47 1083"},
		"4.3 a write to an unknown space":           {"20 00 00000000 FB AA", "20 18 00000000 FB 1081"},
		"4.14 the options":                          {"20 80", "20 82 4000 E2 FF 47"},
		"4.16 a space's size, and that it is fixed": {"20 84 FD", "20 87 FD 00000005 01"},
		"4.16 a space that is not there":            {"20 84 EF", "20 86 EF 00000000 01"},
	} {
		t.Run(name, func(t *testing.T) {
			r := start(t)
			r.exchange(c.command, c.reply)
			r.exchange("20 41 00000000 40", "20 51 00000000 616263646566")
		})
	}
}

func TestOtherDatagramsAreRejectedForGood(t *testing.T) {
	r := start(t)
	for data, code := range map[string]string{
		"": "1042", "99": "1042", "20": "1041", "20 61 00000000 FF 01 00000010": "1041", "20 A1 EF": "1041",
		"20 AA 050101018C00": "1041", "20 8C 01": "1041", "20 11 00000000": "1041",
		"20 41 0000": "1080", "20 41 00000000": "1080", "20 40 00000000": "1080", "20 84": "1080", "20 88 01": "1080",
		"20 21 00000000 01": "1083",
	} {
		r.send(olcb.Datagram, data)
		r.expect("0A48 " + code)
	}
}

func TestLockIsATestAndSetThatAResetClears(t *testing.T) {
	r := start(t)
	r.exchange("20 88 010203040506", "20 8A 010203040506")
	r.exchange("20 88 060504030201", "20 8A 010203040506")
	r.exchange("20 88 000000000000", "20 8A 000000000000")
	r.exchange("20 88 060504030201", "20 8A 060504030201")
	r.send(olcb.Datagram, "20 A8")
	r.expect("0A28 00")
	r.send(olcb.Datagram, "20 A9")
	r.expect("0A28 00", "0100 050101018C00")
	r.exchange("20 88 010203040506", "20 8A 010203040506")
}

func TestAReaderThatGoesOnSeesOneStateAndOneThatStartsOverANewOne(t *testing.T) {
	r := start(t)
	r.exchange("20 41 00000000 02", "20 51 00000000 6162")
	r.content = []byte("ABCDEF")
	r.exchange("20 41 00000002 02", "20 51 00000002 6364")
	r.exchange("20 41 00000002 02", "20 51 00000002 4344")
	r.content = []byte("012345")
	r.clock.Run(limits.Answer)
	r.exchange("20 41 00000004 02", "20 51 00000004 3435")
}

func TestNoSecondDatagramGoesBeforeTheFirstIsAnswered(t *testing.T) {
	const first, second = "1C48 20510000000061", "1C48 20510000000162"
	r := start(t)
	r.send(olcb.Datagram, "20 41 00000000 01")
	r.send(olcb.Datagram, "20 41 00000001 01")
	r.expect("0A28 80", first, "0A28 80")
	r.send(olcb.DatagramRejected, "2020")
	r.expect()
	r.clock.Run(resendDelay)
	r.expect(first)
	r.clock.Run(limits.Answer)
	r.expect(second)
	r.send(olcb.DatagramRejected, "1000")
	r.clock.Run(time.Minute)
	r.expect()
	if r.Partners() != 0 || !r.clock.Next().IsZero() {
		t.Error("the node has not come to rest")
	}
}

func TestAFloodOfReadersIsRefusedForNow(t *testing.T) {
	r := start(t)
	for range repliesWaiting + 1 {
		r.send(olcb.Datagram, "20 80")
	}
	for id := range olcb.NodeID(limits.MemoryReaders) {
		r.Take(olcb.Message{MTI: olcb.Datagram, Source: 1 + id, Data: []byte{0x20, 0x80}})
	}
	if refused := strings.Count(strings.Join(r.said, "\n"), "0A48 2020"); refused != 2 || r.Partners() != limits.MemoryReaders {
		t.Errorf("%d were refused, and %d are served", refused, r.Partners())
	}
}

type outcome struct {
	data []byte
	err  error
}

func (r *rig) readFrom(id olcb.NodeID, wanted Range) *outcome {
	o := &outcome{err: errors.New("the read has not ended")}
	r.Read(nil, id, wanted, func(data []byte, err error) { *o = outcome{data, err} })
	return o
}

func TestTwoNodesReadEachOtherAtOnce(t *testing.T) {
	a := start(t)
	b := newRig(t, toolID, a.clock)
	a.deliver = func(m olcb.Message) { a.clock.After(time.Millisecond, func() { b.Take(m) }) }
	b.deliver = func(m olcb.Message) { a.clock.After(time.Millisecond, func() { a.Take(m) }) }
	a.content, b.content = bytes.Repeat([]byte("one"), 100), bytes.Repeat([]byte("other"), 100)
	fromB, fromA := a.readFrom(toolID, Range{0x47, 5, 200}), b.readFrom(ownID, Range{0x47, 0, 300})
	a.clock.Run(time.Second)
	if fromB.err != nil || !bytes.Equal(fromB.data, b.content[5:205]) || fromA.err != nil || !bytes.Equal(fromA.data, a.content) {
		t.Errorf("the reads gave %v and %v", fromB, fromA)
	}
}

func TestAReadSaysWhyItFailed(t *testing.T) {
	for name, c := range map[string]struct {
		mti  olcb.MTI
		data string
		want error
	}{
		"no reply":              {olcb.DatagramReceivedOK, "80", ErrNoAnswer},
		"another address":       {olcb.Datagram, "20 50 00000001 47 6162", ErrNoAnswer},
		"no datagrams":          {olcb.DatagramRejected, "1043", ErrNoMemory},
		"no such space":         {olcb.Datagram, "20 58 00000000 47 1081", ErrFailed},
		"fewer bytes":           {olcb.Datagram, "20 50 00000000 47 61", ErrFailed},
		"more than it was told": {olcb.Datagram, "20 50 00000000 47 616263", ErrFailed},
	} {
		r := start(t)
		got := r.readFrom(toolID, Range{0x47, 0, 2})
		r.clock.Run(0)
		r.expect("1C48 2040000000004702")
		r.send(c.mti, c.data)
		r.clock.Run(time.Minute)
		if !errors.Is(got.err, c.want) || r.Partners() != 0 {
			t.Errorf("%s: the read ends with %v, and %d partners remain", name, got.err, r.Partners())
		}
	}
}
