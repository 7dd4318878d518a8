package eventset

import (
	"testing"

	"lcbgwd/internal/lcc/eventproto"
)

func TestASetOfEventsFindsOverlapsOfAnyWidthUntilTheirNodeLeaves(t *testing.T) {
	var set Set
	const n = 0x0300_0000_000A
	set.Add(n, eventproto.Range{First: 0x1234})
	set.Add(n, eventproto.Range{First: 0x5600, Width: 8})
	for events, want := range map[eventproto.Range]bool{
		{First: 0x1234}: true, {First: 0x1235}: false, {First: 0x56FF}: true, {First: 0x5700}: false,
		{First: 0x1200, Width: 8}: true, {First: 0x1300, Width: 8}: false, {First: 0x5610, Width: 4}: true, {First: 0x1000, Width: 10}: true,
		{First: 0x1400, Width: 10}: false, {First: 0x1230, Width: 3}: true, {First: 0x1238, Width: 3}: false, eventproto.All: true,
	} {
		if set.Overlaps(events) != want {
			t.Errorf("%+v: want %v", events, want)
		}
	}
	set.RemoveNode(n)
	if set.Size() != 0 {
		t.Errorf("%d entries stay behind", set.Size())
	}
}
