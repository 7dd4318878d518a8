package ours

import (
	"errors"

	"lcbgwd/canlink"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/core/segment/wire"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Send puts a message from beyond the segment on it, under its source's proxy alias.
func (a *Aliases) Send(e *link.Envelope) {
	if a.closed {
		return
	}
	p := a.proxies[e.Source]
	switch {
	case p != nil && p.defined && a.waiting.mayPass(e):
		a.emit(p, e)
	case p == nil && a.wire.OnlySimple() && !e.MTI.Addressed() && !e.MTI.Simple():
		// A node with nothing to say here needs no alias.
		a.report.Withhold(status.FilterSimple, 1)
	default:
		a.wait(p, e)
	}
}

// emit sends a message under an alias that is defined.
func (a *Aliases) emit(p *proxy, e *link.Envelope) {
	a.touch(p)
	message := canlink.Message{MTI: e.MTI, Source: p.alias, Destination: e.ToAlias, Data: e.Data}
	if e.MTI.Addressed() && e.ToAlias == 0 {
		message.Destination = a.neighbours.PlaceOf(e.Destination).Alias
		if message.Destination == 0 {
			// The destination has gone while the source waited for its alias.
			a.upper.Route(*e)
			return
		}
	}
	var err error
	a.parts, err = canlink.AppendFrames(a.parts[:0], message)
	if err != nil {
		a.refuse(e, err)
		return
	}
	for _, part := range a.parts {
		f := wire.For(p.node, part)
		f.From, f.Only, f.Lookup = e.From.Link, e.Only, e.Lookup
		a.wire.Send(&f)
	}
}

// RejectDatagram answers a broken datagram under the alias that it was for, as its receiver on CAN.
func (a *Aliases) RejectDatagram(lost canlink.Message, reason olcb.ErrorCode) {
	if p := a.proxyAt[lost.Destination]; p != nil && p.defined {
		rejection := olcb.Message{MTI: olcb.DatagramRejected, Source: p.node, Data: reason.Append(nil)}
		a.emit(p, &link.Envelope{Message: rejection, ToAlias: lost.Source})
	}
}

// refuse takes a message that has no form on CAN.
func (a *Aliases) refuse(e *link.Envelope, err error) {
	if errors.Is(err, canlink.ErrTooLong) {
		a.report.Discard(status.DiscardTooLong, 1)
	} else {
		a.report.Discard(status.DiscardNotForCAN, 1)
	}
	a.report.Log.Warn("a message cannot be sent on a CAN segment", "segment", a.wire.Name(), "reason", err.Error(),
		"source", e.Source.String(), "mti", e.MTI.String(), "bytes", len(e.Data))
	if e.MTI == olcb.Datagram {
		a.upper.Route(link.Envelope{Message: olcb.Message{
			MTI: olcb.DatagramRejected, Source: e.Destination, Destination: e.Source,
			Data: olcb.ErrorInvalidArguments.Append(nil),
		}})
	}
}
