package aliasmap

import (
	"testing"
	"time"

	"lcbgwd/olcb"
)

const owner = 0x0501_0101_8C00

var start = time.Unix(1e9, 0)

func TestFrameTransfer6_2_1TheWaitCountsFromDeparture(t *testing.T) {
	m := New(owner, 1)
	alias, _ := m.Check()
	if _, done := m.Reserve(start.Add(time.Hour)); done || m.Define(alias, owner) {
		t.Fatal("an alias is ours before its checks have left")
	}
	m.Departed(alias, start)
	if _, done := m.Reserve(start.Add(199 * time.Millisecond)); done {
		t.Fatal("an alias is ours before 200 ms")
	}
	if got, done := m.Reserve(m.Deadline()); !done || got != alias || !m.Define(alias, owner) {
		t.Fatalf("got %v, %v", got, done)
	}
	if state, node := m.Lookup(alias); state != Defined || node != owner || !m.Deadline().IsZero() {
		t.Errorf("got %v for %v", state, node)
	}
}

func TestFrameTransfer6_2_5Conflicts(t *testing.T) {
	for _, test := range []struct {
		state   State
		checkID bool
		want    Conflict
	}{
		{Free, false, NoConflict}, {Known, true, NoConflict}, {Checking, true, Lost}, {Checking, false, Lost},
		{Reserved, true, Defend}, {Reserved, false, Lost}, {Defined, true, Defend}, {Defined, false, Lost},
	} {
		m := New(owner, 1)
		m.set(0x123, test.state, owner)
		m.Departed(0x123, start)
		got := m.Heard(0x123, test.checkID)
		if state, _ := m.Lookup(0x123); got != test.want || (got == Lost && (state != Free || !m.Deadline().IsZero())) {
			t.Errorf("%+v gave %v, and left %v", test, got, state)
		}
	}
}

func TestFrameTransfer6_2_3AnEmptyEnquiryVoidsOnlyOthers(t *testing.T) {
	m := New(owner, 1)
	m.Learn(0xAAA, 7)
	m.set(0x123, Defined, owner)
	m.VoidOthers()
	if m.Count(Known) != 0 || m.Count(Void) != 1 || m.Count(Defined) != 1 {
		t.Errorf("the counts are %v", m.counts)
	}
}

func TestFrameTransfer6_3NeighboursStartWithDifferentAliases(t *testing.T) {
	first := map[Alias]bool{}
	for offset := range olcb.NodeID(256) {
		alias, _ := New(owner+0x80+offset, 1).Check()
		first[alias] = true
	}
	if len(first) != 256 {
		t.Errorf("256 nodes start with %d aliases", len(first))
	}
}

func TestEveryFreeAliasIsFoundOnceAndZeroNever(t *testing.T) {
	m := New(owner, 1)
	m.Learn(0xAAA, 0)
	seen := map[Alias]bool{0: true, 0xAAA: true}
	for alias, found := m.Check(); found; alias, found = m.Check() {
		if seen[alias] {
			t.Fatalf("got %v", alias)
		}
		seen[alias] = true
	}
	if len(seen) != 4096 {
		t.Errorf("%d aliases were found", len(seen)-2)
	}
}
