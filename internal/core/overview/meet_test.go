package overview_test

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"lcbgwd/olcb"
)

// meet is a hub, and groups that each join the hub or a group before them.
type meet struct {
	groups, boards, fanOut int
	// baseline is how long the load is measured where no gateway is read, which is slow to simulate.
	baseline time.Duration
}

// start lets a meet come to rest. Unless they are named, the gateways do not know each other for
// what they are, so that they watch their nodes and read nothing.
func (m meet) start(t *testing.T, named bool) *layout {
	l := newLayout(t)
	disguise := func(s *site) {
		if !named {
			s.Do(func() {
				s.Router.SetInfo(olcb.NodeInfo{Manufacturer: "lcbgw_", Model: "LCC gateway", UserName: s.name})
			})
		}
	}
	disguise(l.add("Hub"))
	for i := range m.groups {
		// Real gateways do not start in the same millisecond, and so do not ask in step.
		l.Run(l.Between(0, time.Second))
		group, _ := l.addGroup(fmt.Sprint("Group ", i+1), m.boards, l.sites[i/m.fanOut])
		disguise(group)
	}
	// Each gateway asks for two names a second.
	l.Run(30*time.Second + time.Duration(m.groups*m.boards)*time.Second*6/10)
	return l
}

// loads returns the share of its bitrate that each bus uses in some time.
func (l *layout) loads(duration time.Duration) (loads []float64) {
	for _, s := range l.sites[1:] {
		s.bus.Bits = 0
	}
	l.Run(duration)
	for _, s := range l.sites[1:] {
		loads = append(loads, float64(s.bus.Bits)/125000/duration.Seconds())
	}
	return loads
}

func (m meet) play(t *testing.T, window time.Duration) {
	var without float64
	var baseline sync.WaitGroup
	baseline.Go(func() { without = slices.Max(m.start(t, false).loads(m.baseline)) })
	defer baseline.Wait()
	l := m.start(t, true)
	hub := l.sites[0]
	before := hub.Status().OpenLCBTCP
	with := slices.Max(l.loads(window))
	after := hub.Status().OpenLCBTCP
	baseline.Wait()
	// Which node is asked when differs a little between the two.
	if with > min(without*1.05, 0.01) {
		t.Errorf("the busiest bus has a load of %.3f%%, and %.3f%% where no gateway is read", 100*with, 100*without)
	}
	for _, s := range l.sites {
		s.shows(0)
		if view := s.view(); strings.Count(view, " ok") != m.groups {
			t.Fatalf("%s sees %q", s.name, view)
		}
	}

	// One board of each group dies, each at another moment of the rounds.
	died, slowest := map[string]time.Time{}, time.Duration(0)
	for i, s := range l.sites[1:] {
		board := s.boards[l.Random.IntN(m.boards)]
		l.After(time.Duration(i)*time.Minute/time.Duration(m.groups)+time.Millisecond, func() {
			s.station.CutPower(board)
			died[s.name+": The node "+board.Info.UserName+" ("] = l.Now()
		})
	}
	shown := 0
	l.await(3*time.Minute, func() bool {
		summaries := hub.summaries()
		for beginning, at := range died {
			if slices.ContainsFunc(summaries, func(s string) bool { return strings.HasPrefix(s, beginning) }) {
				shown, slowest = shown+1, max(slowest, l.Now().Sub(at))
				delete(died, beginning)
			}
		}
		return shown == m.groups
	})
	if shown != m.groups || slowest > 90*time.Second || len(hub.summaries()) != m.groups {
		t.Errorf("%d dead boards are shown, the last after %v: %q", shown, slowest, hub.summaries())
	}
	t.Logf("the slowest dead board showed after %v; the busiest bus had %.3f%% load, and %.3f%% without reading; the hub took in %.0f messages a second",
		slowest.Round(time.Second), 100*with, 100*without, float64(after.MessagesIn-before.MessagesIn)/window.Seconds())
}

func TestADeadBoardOfASmallMeetIsOnTheHubsPageWithin90Seconds(t *testing.T) {
	meet{groups: 6, boards: 4, fanOut: 2, baseline: 10 * time.Minute}.play(t, 10*time.Minute)
}
