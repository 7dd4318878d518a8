// Package layertest has what the tests of each layer stand on.
package layertest

import (
	"log/slog"
	"time"

	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/outbox"
	"lcbgwd/internal/core/report"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// OwnID is the gateway's node ID in the tests.
const OwnID olcb.NodeID = 0x0501_0101_8C00

// Base is the packages below all layers.
type Base struct {
	Clock   *clock.Clock
	Report  *report.Recorder
	Pool    *outbox.Pool
	senders *link.Senders
}

// NewBase returns a base whose log goes nowhere.
func NewBase() Base {
	c := clock.New(time.Unix(1e9, 0))
	return Base{c, report.New(c, slog.New(slog.DiscardHandler), nil), outbox.NewPool(c), link.NewSenders(c)}
}

// NewLink returns a link that is up.
func (b Base) NewLink(kind status.LinkKind, name, segment string) *link.Link {
	l := b.senders.NewLink(kind, name, segment, func() {})
	l.Up = true
	return l
}

// Peer is the far end of a connection.
type Peer struct {
	Link   *link.Link
	Outbox *outbox.Outbox
}

// NewPeer returns a connection that is up. The segment is empty for OpenLCB-TCP.
func (b Base) NewPeer(kind status.LinkKind, name, segment string) Peer {
	l := b.NewLink(kind, name, segment)
	p := Peer{l, b.Pool.New(l, unwatched{})}
	p.Outbox.Open()
	return p
}

type unwatched struct{}

func (unwatched) OutputReady()                   {}
func (unwatched) Drop(status.Disconnect, string) {}

// Read returns all that has been sent to the peer since the last call.
func (p Peer) Read() (all []byte) {
	for data := p.Outbox.Output(); len(data) > 0; data = p.Outbox.Output() {
		all = append(all, data...)
		p.Outbox.Wrote(len(data))
	}
	return all
}

// Messages is Read for OpenLCB-TCP.
func (p Peer) Messages() (messages []olcb.Message) {
	var decoder tcplink.Decoder
	for m, rest, err := decoder.Decode(p.Read()); err == nil; m, rest, err = decoder.Decode(rest) {
		messages = append(messages, m)
	}
	return messages
}

// Frame reads a frame's GridConnect text.
func Frame(text string) can.Frame {
	var decoder canlink.GridConnectDecoder
	frame, _, err := decoder.Decode([]byte(text))
	if err != nil {
		panic(text + ": " + err.Error())
	}
	return frame
}

// From returns a global message from a node. One that identifies the node has its ID.
func From(source olcb.NodeID, mti olcb.MTI) olcb.Message {
	m := olcb.Message{MTI: mti, Source: source}
	if responder.Identifies(mti) {
		m.Data = source.Append(nil)
	}
	return m
}
