package tally

import (
	"maps"
	"testing"
)

func TestACountOfZeroLeavesNoEntry(t *testing.T) {
	counts := map[string]int{}
	Add(counts, "a", 2)
	Add(counts, "b", 1)
	Add(counts, "a", -2)
	if !maps.Equal(counts, map[string]int{"b": 1}) {
		t.Errorf("got %v", counts)
	}
}
