//go:build integration && linux

package released

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/test/internal/program"
)

// pair is a gateway of a release and one of this tree, with a node at each.
type pair struct {
	t                         *testing.T
	released, current         *daemon
	releasedNode, currentNode *node
}

// uplink is one connection between the two.
type uplink struct {
	protocol      protocol
	releasedDials bool
}

func (u uplink) String() string {
	dialler := map[bool]string{true: "released", false: "current"}[u.releasedDials]
	return dialler + " dials " + map[protocol]string{gridConnect: "GridConnect", openLCBTCP: "OpenLCB-TCP"}[u.protocol]
}

var uplinks = []uplink{{gridConnect, true}, {gridConnect, false}, {openLCBTCP, true}, {openLCBTCP, false}}

func TestTree(t *testing.T) { forEachRelease(t, testTree) }

func testTree(t *testing.T, release string) {
	for _, only := range uplinks {
		t.Run(only.String(), func(t *testing.T) {
			t.Parallel()
			p := startPair(t, release)
			p.join(only)
			p.settle(0)
			p.exchange()
			for _, d := range []*daemon{p.released, p.current} {
				if reply := d.status(); len(reply.Problems) > 0 || reply.Counters.Loops > 0 {
					t.Errorf("gateway %s counts %d loops, and has the problems %+v", d.id, reply.Counters.Loops, reply.Problems)
				}
			}
		})
	}
}

func TestLoopIsCut(t *testing.T) { forEachRelease(t, testLoopIsCut) }

func testLoopIsCut(t *testing.T, release string) {
	for i, first := range uplinks {
		for _, second := range uplinks[i+1:] {
			t.Run(fmt.Sprint(first, ", ", second), func(t *testing.T) {
				t.Parallel()
				p := startPair(t, release)
				p.join(first)
				p.settle(0)
				p.join(second)
				p.settle(1)
				p.exchange()
			})
		}
	}
}

func startPair(t *testing.T, release string) *pair {
	p := &pair{
		t:        t,
		released: startDaemon(t, release, 0x0501_0101_8C01),
		current:  startDaemon(t, currentBinary(t), 0x0501_0101_8C02),
	}
	p.releasedNode = startNode(t, p.released, 0x0501_0101_8C11, 0x111)
	p.currentNode = startNode(t, p.current, 0x0501_0101_8C12, 0x222)
	return p
}

func (p *pair) join(u uplink) {
	if u.releasedDials {
		p.released.dial(p.current, u.protocol)
	} else {
		p.current.dial(p.released, u.protocol)
	}
}

func (p *pair) bothWays(do func(from, to *node)) {
	do(p.releasedNode, p.currentNode)
	do(p.currentNode, p.releasedNode)
}

// settle waits until some number of links is blocked and traffic passes. It keeps sending, since
// two gateways that have blocked one loop at once only notice under traffic.
func (p *pair) settle(wantBlocked int) {
	// A message that no filter withholds, and that exchange does not count.
	const mti = olcb.VerifiedNodeID
	p.bothWays(func(from, to *node) {
		before := len(to.heard(from, mti))
		program.Await(p.t, func() error {
			from.send(mti, 0, from.id.Append(nil))
			blocked := 0
			for _, link := range slices.Concat(p.released.links(), p.current.links()) {
				if link.State == status.LinkBlocked {
					blocked++
				}
			}
			if blocked != wantBlocked {
				before = len(to.heard(from, mti))
				return fmt.Errorf("%d links are blocked, want %d", blocked, wantBlocked)
			}
			if len(to.heard(from, mti)) == before {
				return fmt.Errorf("node %s does not hear node %s", to.id, from.id)
			}
			return nil
		})
	})
}

// exchange sends events and then a datagram each way. Each must arrive once and in order, and none
// may return to its sender.
func (p *pair) exchange() {
	datagram := bytes.Repeat([]byte{0x20, 0xA5, 0x00}, 24)
	events := map[*node][]string{}
	p.bothWays(func(from, to *node) {
		for i := range olcb.EventID(100) {
			event := (olcb.EventID(from.id)<<16 + i).Append(nil)
			from.send(olcb.EventReport, 0, event)
			events[from] = append(events[from], fmt.Sprintf("%X", event))
		}
		from.send(olcb.Datagram, from.aliasOf(to), datagram)
		program.Await(p.t, func() error {
			if len(from.heard(to, olcb.DatagramReceivedOK)) == 0 {
				return fmt.Errorf("node %s has no answer to its datagram", from.id)
			}
			return nil
		})
	})
	p.bothWays(func(from, to *node) {
		if got := to.heard(from, olcb.EventReport); !slices.Equal(got, events[from]) {
			p.t.Errorf("node %s got the events\n%v\nwant\n%v", to.id, got, events[from])
		}
		if got := to.heard(from, olcb.Datagram); !slices.Equal(got, []string{fmt.Sprintf("%X", datagram)}) {
			p.t.Errorf("node %s got the datagrams %v, want %X once", to.id, got, datagram)
		}
		if got := from.heard(from, olcb.EventReport); len(got) > 0 {
			p.t.Errorf("node %s got %d of its own events back", from.id, len(got))
		}
	})
}
