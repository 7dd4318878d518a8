package judge

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"
)

var (
	seeds   = flag.Uint64("seeds", 20, "how many random layouts the judge plays")
	traffic = flag.String("traffic", "", "print the traffic of the play on the `wire`, or of that through `gateways`")
)

const findingsShown = 6

func TestGatewaysDoAsAPlainWire(t *testing.T) {
	count := *seeds
	if testing.Short() {
		count = 2
	}
	same, allowed, failed := 0, map[Reason]int{}, map[string]int{}
	for seed := range count {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			var shown Traffic
			switch *traffic {
			case "wire":
				shown.Plain = t.Output()
			case "gateways":
				shown.Gateways = t.Output()
			case "":
			default:
				t.Fatalf("-traffic is %q, and must be wire or gateways", *traffic)
			}
			verdict := Try(seed, shown)
			same += verdict.Same
			for reason, times := range verdict.Allowed {
				allowed[reason] += times
			}
			if len(verdict.Findings) == 0 {
				if *traffic != "" {
					t.Log("the layout:\n" + verdict.Layout)
				}
				return
			}
			t.Errorf("%d differences on this layout:\n%s", len(verdict.Findings), verdict.Layout)
			kinds := map[string]int{}
			for _, f := range verdict.Findings {
				kind := fmt.Sprintf("%s (%s)", f.Kind, f.Scene)
				if kinds[kind]++; kinds[kind] == 1 {
					failed[kind]++
				}
				if kinds[kind] <= findingsShown {
					t.Log(f)
				}
			}
		})
	}
	t.Logf("%d messages arrived alike", same)
	for _, reason := range slices.Sorted(maps.Keys(allowed)) {
		t.Logf("allowed: %s, %d times", reason, allowed[reason])
	}
	for _, kind := range slices.Sorted(maps.Keys(failed)) {
		t.Logf("seeds with %s: %d", kind, failed[kind])
	}
}
