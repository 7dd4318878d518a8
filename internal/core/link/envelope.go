package link

import (
	"fmt"
	"slices"

	"lcbgwd/aliasmap"
	"lcbgwd/olcb"
)

// Place is where a node speaks from: a link, and on a segment also an alias.
type Place struct {
	Link  *Link
	Alias aliasmap.Alias
}

func (p Place) String() string {
	if p.Alias == 0 {
		return "the " + p.Link.String()
	}
	return fmt.Sprintf("the %v (alias %v)", p.Link, p.Alias)
}

// Envelope is a message on its way through the gateway.
type Envelope struct {
	olcb.Message
	// From has no link for what the gateway says itself.
	From Place
	// Only keeps the message to one link.
	Only *Link
	// ToAlias stands in for a destination on a segment whose node ID is not known.
	ToAlias aliasmap.Alias
	// Answered is set if the own node has replied already, and Routed once the message is counted.
	Answered, Routed bool
	// Lookup marks the questions for an unknown node, which must not delay the own node's other messages.
	Lookup bool
}

// Kept returns a copy that outlives the buffer that the message was read into.
func (e *Envelope) Kept() Envelope {
	kept := *e
	kept.Data = slices.Clone(e.Data)
	return kept
}
