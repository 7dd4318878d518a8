package gateway

import (
	"net/netip"
	"strconv"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

func TestARefusalIsOneProblemUntilItsLineIsAdded(t *testing.T) {
	settings := twoSegments()
	settings.Allow = []netip.Prefix{netip.MustParsePrefix("192.168.1.0/24")}
	g := start(t, settings)
	g.dial("main").expectClosed()
	g.dial("http").expectClosed()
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

func TestTheLineToAddOutlivesAPrivacyAddress(t *testing.T) {
	for peer, want := range map[string]string{
		"2001:db8:1:2:a:b:c:d": "2001:db8:1:2::/64", "fe80::5%eth0": "fe80::/64", "::1": "::1/128", "203.0.113.9": "203.0.113.9/32",
	} {
		if got := ranges(nil).lineWith(netip.MustParseAddr(peer)); got != `allow = ["`+want+`"]` {
			t.Errorf("%s: got %s", peer, got)
		}
	}
}

func TestRefusalsAreBoundedAndFade(t *testing.T) {
	var r refusals
	began := time.Unix(0, 0)
	for i := range 2 * limits.Incidents {
		r.record(refusal{subject: strconv.Itoa(i)}, began)
	}
	r.record(refusal{subject: strconv.Itoa(limits.Incidents)}, began.Add(time.Minute))
	if got := len(r.problems(began.Add(time.Minute))); got != limits.Incidents {
		t.Errorf("%d are shown", got)
	}
	if left := r.problems(began.Add(limits.IncidentShown)); len(left) != 1 || !left[0].Since.Equal(began) {
		t.Errorf("want only the one that was repeated, got %+v", left)
	}
}
