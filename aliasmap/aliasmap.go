// Package aliasmap keeps one CAN segment's aliases: who has which, and the reserving, defending
// and releasing of ours (CAN Frame Transfer §6). It sends nothing and has no clock. Its caller
// tells it what was heard and when, and sends the frames that its answers call for.
package aliasmap

import (
	"fmt"
	"math/rand/v2"

	"lcbgwd/olcb"
)

// Alias stands for a node ID on one segment. It has 12 bits, and zero is no alias.
type Alias uint16

const aliasMask = 0xFFF

// String returns three hexadecimal digits.
func (a Alias) String() string { return fmt.Sprintf("%03X", uint16(a)) }

// State says who has an alias.
type State uint8

// The states of an alias.
const (
	Free State = iota
	// Unidentified is in use by someone who has not said who they are.
	Unidentified
	// Known belongs to another node, whose ID is known.
	Known
	// Void was Known until an empty Alias Mapping Enquiry. Its node ID is only a hint.
	Void
	// Checking is ours if no one objects.
	Checking
	// Reserved is ours and stands for no node yet.
	Reserved
	// Defined is ours and stands for a node.
	Defined
	stateCount
)

// Ours reports whether we hold the alias or are reserving it.
func (s State) Ours() bool { return s >= Checking }

// Map is the state of every alias of one segment.
type Map struct {
	states  [aliasMask + 1]State
	nodes   [aliasMask + 1]olcb.NodeID
	counts  [stateCount]int
	waiting []reservation
	random  *rand.Rand
	// first is the alias to try first, and zero once it has been tried.
	first Alias
}

// New returns a map in which every alias is free. The same owner and seed give the same aliases.
func New(owner olcb.NodeID, seed uint64) *Map {
	m := &Map{random: rand.New(rand.NewPCG(uint64(owner), seed))}
	m.counts[Free] = len(m.states)
	// §6.3: nodes whose IDs lie within 255 of each other must start with different aliases.
	m.first = Alias(1+m.random.UintN(15))<<8 | Alias(owner&0xFF)
	return m
}

// Lookup returns an alias's state, and its node if it is Known, Void or Defined.
func (m *Map) Lookup(alias Alias) (State, olcb.NodeID) {
	return m.states[alias&aliasMask], m.nodes[alias&aliasMask]
}

// Count returns how many aliases are in a state.
func (m *Map) Count(state State) int { return m.counts[state] }

// Learn records that another node has an alias. A node of zero leaves it Unidentified.
func (m *Map) Learn(alias Alias, node olcb.NodeID) {
	if node == 0 {
		m.set(alias, Unidentified, 0)
		return
	}
	m.set(alias, Known, node)
}

// VoidOthers discards what is known of others' aliases, as an empty Alias Mapping Enquiry demands
// (§6.2.3).
func (m *Map) VoidOthers() {
	for alias, state := range &m.states {
		if state == Known {
			m.set(Alias(alias), Void, m.nodes[alias])
		}
	}
}

// Release frees an alias, ours or another's.
func (m *Map) Release(alias Alias) { m.set(alias, Free, 0) }

func (m *Map) set(alias Alias, state State, node olcb.NodeID) {
	alias &= aliasMask
	if m.states[alias] == Checking {
		m.stopWaiting(alias)
	}
	m.counts[m.states[alias]]--
	m.counts[state]++
	m.states[alias], m.nodes[alias] = state, node
}
