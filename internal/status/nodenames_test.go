package status

import (
	"fmt"
	"maps"
	"strings"
	"testing"
)

var layout = []Node{
	{ID: "05.01.01.01.22.01", Name: "Tower-LCC"},
	{ID: "05.01.01.01.22.02", Name: "Tower-LCC"},
	{ID: "02.01.57.00.00.07", Name: "Yard"},
	{ID: "02.01.57.10.00.07", Name: "Yard"},
	{ID: "05.01.01.01.22.03", Name: "Yard  ladder"},
	{ID: "05.01.01.01.22.04"},
	{ID: "05.01.01.01.22.05"},
}

func TestNodesOfOneNameAreToldApart(t *testing.T) {
	want := map[string]string{
		"05.01.01.01.22.01": "Tower-LCC (22.01)", "05.01.01.01.22.02": "Tower-LCC (22.02)",
		"02.01.57.00.00.07": "Yard (00.00.07)", "02.01.57.10.00.07": "Yard (10.00.07)",
	}
	if got := Labels(layout); !maps.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestANodeIsFoundByItsNameOrID(t *testing.T) {
	for text, want := range map[string]string{
		"0501010122FF":      "[05.01.01.01.22.FF]",
		" yard LADDER":      "[05.01.01.01.22.03]",
		"ladder":            "[05.01.01.01.22.03]",
		"yard":              "[02.01.57.00.00.07 02.01.57.10.00.07]",
		"tower":             "[05.01.01.01.22.01 05.01.01.01.22.02]",
		"Tower-LCC (22.02)": "[05.01.01.01.22.02]",
		"shed":              `no node is named "shed"`,
		"05.01":             "has 2 bytes and needs 6",
		"":                  "has 0 bytes and needs 6",
	} {
		if got := fmt.Sprint(FindNodes(layout, text)); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
