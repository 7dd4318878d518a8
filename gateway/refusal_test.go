package gateway

import (
	"net/netip"
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

func TestARefusalIsOneProblemUntilItsLineIsAdded(t *testing.T) {
	settings := twoSegments()
	settings.Allow = []netip.Prefix{netip.MustParsePrefix("192.168.1.0/24")}
	g := start(t, settings)
	g.dial("main").expectClosed()
	g.dial("tcp").expectClosed()
	problems := g.status().Problems
	if len(problems) != 1 || problems[0].Kind != status.ProblemRefused ||
		!strings.HasSuffix(problems[0].Advice, `allow = ["192.168.1.0/24", "127.0.0.1/32"]`) {
		t.Fatalf("got %+v", problems)
	}
	settings.Allow = append(settings.Allow, netip.MustParsePrefix("127.0.0.1/32"))
	must(t, g.reloadWith(settings))
	if g.has(status.ProblemRefused) {
		t.Error("the problem outlives its cause")
	}
}
