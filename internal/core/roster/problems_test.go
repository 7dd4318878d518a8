package roster

import (
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core/layertest"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// dying plays two watched nodes that speak some time apart, and so are asked at different times, and
// that each die at a time of their own.
func dying(apart time.Duration, deaths [2]time.Duration) []status.Problem {
	const tick = 50 * time.Millisecond
	r := newRig()
	r.routes.ReceiveMessage(r.hub.Link, layertest.From(nodeA+1, olcb.InitializationComplete))
	r.WatchNodes(true)
	for now := time.Duration(0); now < max(deaths[0], deaths[1])+time.Minute; now += tick {
		for i, speaks := range []time.Duration{20 * time.Second, 20*time.Second + apart} {
			if now == speaks {
				r.routes.ReceiveMessage(r.hub.Link, layertest.From(nodeA+olcb.NodeID(i), olcb.VerifiedNodeID))
			}
		}
		r.Clock.Run(tick)
		for _, m := range r.hub.Messages() {
			for i, death := range deaths {
				node := responder.Node{ID: nodeA + olcb.NodeID(i)}
				if reply, due := node.Answer(m); due && now < death {
					r.routes.ReceiveMessage(r.hub.Link, reply)
				}
			}
		}
	}
	return r.Problems()
}

func TestANodeThatAnsweredAfterAnotherHadNotDidNotDieWithIt(t *testing.T) {
	for _, apart := range []time.Duration{-10 * time.Second, -time.Second / 2, 0, 2 * time.Second, 20 * time.Second} {
		problems := dying(apart, [2]time.Duration{110 * time.Second, 150 * time.Second})
		if len(problems) != 2 || strings.Contains(problems[0].Summary+problems[1].Summary, "together") {
			t.Errorf("asked %v apart: %+v", apart, problems)
		}
	}
}

func TestNodesThatDieAtOneMomentAreOneProblem(t *testing.T) {
	for apart, want := range map[time.Duration]string{
		0:                "have fallen silent together",
		2 * time.Second:  "have fallen silent together",
		20 * time.Second: "one by one or at one moment",
	} {
		for death := 80 * time.Second; death < 130*time.Second; death += 7 * time.Second {
			problems := dying(apart, [2]time.Duration{death, death})
			if len(problems) != 1 || !strings.Contains(problems[0].Summary+problems[0].Advice, want) {
				t.Errorf("asked %v apart, dead at %v: %+v", apart, death, problems)
			}
		}
	}
}

func TestANodesStartsAreCountedOnceEach(t *testing.T) {
	r := newRig()
	r.Clock.Run(time.Minute)
	for range 2 {
		r.routes.ReceiveMessage(r.hub.Link, layertest.From(nodeA, olcb.InitializationComplete))
	}
	if node := r.Nodes()[1]; node.Starts != 2 || !node.LastStart.Equal(r.Clock.Now()) {
		t.Errorf("got %+v", node)
	}
}
