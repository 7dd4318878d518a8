package discovery

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"time"

	"lcbgwd/internal/limits"
)

const (
	// A hub that refuses a client closes the connection at once. One that kept it this long is good.
	goodConnection = 2 * time.Second
	namesShown     = 5
)

// Choice is what one uplink remembers of the hubs that it has tried.
type Choice struct {
	target   Target
	lastGood string
	lostAt   time.Time
	failedAt map[string]time.Time
}

// NewChoice returns a choice that has tried nothing.
func NewChoice(target Target) *Choice {
	return &Choice{target: target, failedAt: map[string]time.Time{}}
}

// Order returns the hubs to try: the last good one, and then the others, those that failed most
// recently last. If there is none, the error says what the uplink is waiting for.
func (c *Choice) Order(found []Hub, now time.Time) ([]Hub, error) {
	maps.DeleteFunc(c.failedAt, func(name string, _ time.Time) bool { return !slices.ContainsFunc(found, Target{name}.Matches) })
	wanted := c.target
	if wanted.Name == "" && now.Sub(c.lostAt) < limits.HubReturn {
		wanted.Name = c.lastGood
	}
	hubs := slices.DeleteFunc(slices.Clone(found), func(hub Hub) bool { return !wanted.Matches(hub) })
	if len(hubs) == 0 {
		return nil, waitingFor(wanted, found)
	}
	slices.SortStableFunc(hubs, func(a, b Hub) int {
		switch c.lastGood {
		case a.Name:
			return -1
		case b.Name:
			return 1
		}
		return c.failedAt[a.Name].Compare(c.failedAt[b.Name])
	})
	return hubs, nil
}

// Unreachable notes a hub that did not take the connection.
func (c *Choice) Unreachable(hub Hub, now time.Time) { c.failedAt[hub.Name] = now }

// Ended notes a connection that was made at began.
func (c *Choice) Ended(hub Hub, began, now time.Time) {
	if now.Sub(began) >= goodConnection {
		c.lastGood, c.lostAt = hub.Name, now
		delete(c.failedAt, hub.Name)
		return
	}
	c.failedAt[hub.Name] = now
	if c.lastGood == hub.Name {
		c.lastGood = ""
	}
}

func waitingFor(wanted Target, found []Hub) error {
	if wanted.Name == "" {
		return errors.New("waiting for a hub to appear on the network")
	}
	var names []string
	for _, hub := range found[:min(len(found), namesShown)] {
		names = append(names, strconv.Quote(hub.Name))
	}
	others := "no other"
	if len(found) > namesShown {
		others = fmt.Sprintf("%s and %d more", strings.Join(names, ", "), len(found)-namesShown)
	} else if len(found) > 0 {
		others = "only " + strings.Join(names, ", ")
	}
	return fmt.Errorf("waiting for the hub %q; the network has %s", wanted.Name, others)
}
