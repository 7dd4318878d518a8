package judge

import (
	"os"
	"slices"
	"strings"
	"testing"
)

// twoWires plays a seed with hubs both times. A pause's input is read in another order in each.
func twoWires(seed uint64) (first, second *play) {
	s := newScript(seed)
	return perform(s, seed, true, nil), perform(s, seed+1, true, nil)
}

func TestAPlainWirePassesAndItsScenesComeOff(t *testing.T) {
	upgrades, collisions, forwards := 0, 0, 0
	for seed := range uint64(6) {
		first, second := twoWires(seed)
		if verdict := compare(first, second); len(verdict.Findings) > 0 || verdict.Same < 100 {
			t.Errorf("seed %d: %d messages arrived alike, and the findings are %v", seed, verdict.Same, verdict.Findings)
		}
		for _, n := range first.nodes {
			upgrades, collisions = upgrades+len(n.loader.installed), collisions+len(n.collisions)
			if slices.ContainsFunc(n.receipts, func(r *receipt) bool { return r.mti == trainCommand && r.data[0] == forwarded }) {
				forwards++
			}
		}
	}
	if upgrades == 0 || collisions == 0 || forwards == 0 {
		t.Errorf("there were %d upgrades, %d collisions, and %d trains that got a forwarded speed", upgrades, collisions, forwards)
	}
}

// twoSpeeds returns a train, and the places among its receipts of two speeds from one sender.
func twoSpeeds(t *testing.T, p *play) (n *node, first, second int) {
	for _, n := range p.nodes {
		for i, a := range n.receipts {
			for j, b := range n.receipts[:i] {
				if a.mti == trainCommand && b.mti == trainCommand && !a.isStop() && !b.isStop() && a.source == b.source {
					return n, j, i
				}
			}
		}
	}
	t.Fatal("no train got two speeds")
	return nil, 0, 0
}

func TestEachKindOfDifferenceIsFound(t *testing.T) {
	for kind, tamper := range map[Kind]func(n *node, first, second int){
		Lost: func(n *node, first, _ int) { n.receipts = slices.Delete(n.receipts, first, first+1) },
		Invented: func(n *node, first, _ int) {
			again := *n.receipts[first]
			n.receipts = append(n.receipts, &again)
		},
		Reordered: func(n *node, first, second int) {
			n.receipts[first], n.receipts[second] = n.receipts[second], n.receipts[first]
		},
		WrongSpeed:   func(n *node, _, _ int) { n.noted[len(n.noted)-1] = settings{} },
		AliasGivenUp: func(n *node, _, _ int) { n.collisions = append(n.collisions, n.play.end) },
	} {
		first, second := twoWires(1)
		tamper(twoSpeeds(t, second))
		if found := compare(first, second).Findings; !slices.ContainsFunc(found, func(f Finding) bool { return f.Kind == kind }) {
			t.Errorf("no finding is %q: %v", kind, found)
		}
	}
}

func TestTheDocsListEachAllowedDifference(t *testing.T) {
	page, err := os.ReadFile("../../../docs/routing.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, reason := range reasons {
		if !strings.Contains(string(page), "| "+string(reason)+" |") {
			t.Errorf("docs/routing.md has no row for %q", reason)
		}
	}
}
