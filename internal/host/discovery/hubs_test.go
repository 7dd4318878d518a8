package discovery

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/limits"
)

func hubAt(name, address string) Hub {
	return Hub{Name: name, Protocol: GridConnect, Addresses: []netip.AddrPort{netip.MustParseAddrPort(address)}}
}

func hubsNamed(names ...string) (hubs []Hub) {
	for _, name := range names {
		hubs = append(hubs, hubAt(name, "10.0.0.1:1"))
	}
	return hubs
}

func TestSightingsOfOneHubAreMergedWithIPv4First(t *testing.T) {
	hubs := merge([]Hub{hubAt("Yard", "[fd00::2]:1"), hubAt("club", "10.0.0.3:1"), hubAt("Yard", "10.0.0.2:1"), hubAt("Yard", "10.0.0.2:1")})
	if len(hubs) != 2 || hubs[0].Name != "club" || fmt.Sprint(hubs[1].Addresses) != "[10.0.0.2:1 [fd00::2]:1]" {
		t.Errorf("got %+v", hubs)
	}
}

func TestAHubThatNoTargetCanNameIsJoinedByAddress(t *testing.T) {
	for name, want := range map[string]string{"Club hub": "mdns:Club hub", "4014": "10.0.0.1:1", " a": "10.0.0.1:1", "a\x1b": "10.0.0.1:1"} {
		if got := hubsNamed(name)[0].Connect(); got != want {
			t.Errorf("%q: got %q, want %q", name, got, want)
		}
	}
}

func expectOrder(t *testing.T, c *Choice, found []Hub, now time.Time, want string) {
	t.Helper()
	hubs, err := c.Order(found, now)
	var got []string
	for _, hub := range hubs {
		got = append(got, hub.Name)
	}
	if err != nil {
		got = []string{err.Error()}
	}
	if strings.Join(got, " ") != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheLastGoodHubIsAwaitedAndThenPreferred(t *testing.T) {
	c, all, now := NewChoice(Target{}), hubsNamed("A", "B", "C"), time.Unix(1000, 0)
	expectOrder(t, c, nil, now, "waiting for a hub to appear on the network")
	expectOrder(t, c, all, now, "A B C")
	c.Ended(all[2], now.Add(-time.Minute), now)
	expectOrder(t, c, all[:2], now, `waiting for the hub "C"; the network has only "A", "B"`)
	expectOrder(t, c, all, now, "C")
	c.Unreachable(all[2], now)
	now = now.Add(limits.HubReturn)
	expectOrder(t, c, all, now, "C A B")
	expectOrder(t, c, all[:2], now, "A B")
}

func TestAHubThatClosesAtOnceGoesLast(t *testing.T) {
	c, all, now := NewChoice(Target{}), hubsNamed("A", "B", "C"), time.Unix(1000, 0)
	c.Ended(all[0], now.Add(-time.Minute), now)
	c.Ended(all[0], now, now)
	c.Unreachable(all[1], now.Add(time.Second))
	expectOrder(t, c, all, now.Add(time.Second), "C A B")
}

func TestANamedTargetTakesNoOtherHub(t *testing.T) {
	c, now := NewChoice(Target{"club HUB"}), time.Unix(1000, 0)
	expectOrder(t, c, hubsNamed("Attic", "Club hub", "Club hub #2"), now, "Club hub")
	expectOrder(t, c, nil, now, `waiting for the hub "club HUB"; the network has no other`)
	expectOrder(t, c, hubsNamed(strings.Split("abcdefg", "")...), now, `waiting for the hub "club HUB"; the network has "a", "b", "c", "d", "e" and 2 more`)
}
