package outbox

import (
	"bytes"
	"math/rand/v2"
	"testing"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/core/link"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// peer is an outbox, with what it has reported and a sender that feeds it.
type peer struct {
	*Outbox
	sender  *link.Link
	ready   int
	dropped status.Disconnect
}

func (p *peer) OutputReady()                            { p.ready++ }
func (p *peer) Drop(reason status.Disconnect, _ string) { p.dropped = reason }

func newPeer() *peer {
	c := clock.New(time.Unix(1, 0))
	senders := link.NewSenders(c)
	p := &peer{sender: senders.NewLink(status.LinkTCPClient, "sender", "", func() {})}
	p.sender.Up = true
	p.Outbox = NewPool(c).New(senders.NewLink(status.LinkTCPClient, "reader", "", nil), p)
	p.Open()
	return p
}

// fill writes until the sender is paused or a size is reached.
func (p *peer) fill(size int, bulk bool) {
	for p.Backlog() < size && !p.sender.Paused() {
		p.Write(make([]byte, 32), p.sender, bulk)
	}
}

func TestBytesLeaveInOrderHoweverTheyAreTaken(t *testing.T) {
	p, got := newPeer(), ""
	for _, text := range []string{"one ", "two ", "three"} {
		p.Write([]byte(text), nil, false)
		got += string(p.Output()[:2])
		p.Wrote(2)
	}
	for data := p.Output(); len(data) > 0; data = p.Output() {
		got += string(data)
		p.Wrote(len(data))
	}
	if got != "one two three" || p.ready != 1 || p.pool.Bytes() != 0 {
		t.Errorf("got %q, announced %d times, with %d bytes left", got, p.ready, p.pool.Bytes())
	}
}

func TestAPeerThatReadsNothingPausesItsSenderForAMomentAndIsDroppedInTheEnd(t *testing.T) {
	p := newPeer()
	p.fill(2*limits.ClientCongestedBytes, false)
	p.Wrote(0)
	paused := p.sender.Paused()
	p.clock.Run(time.Second)
	if !paused || p.sender.Paused() || p.dropped != "" {
		t.Errorf("paused: %v and then %v, dropped: %q", paused, p.sender.Paused(), p.dropped)
	}
	p.clock.Run(limits.ClientStuck)
	if p.dropped != status.DisconnectStuck {
		t.Errorf("dropped: %q", p.dropped)
	}
}

func TestBulkPausesItsSenderOnlyWhenItDoesNotFit(t *testing.T) {
	p := newPeer()
	p.fill(limits.ClientBacklogBytes, true)
	if !p.sender.Paused() || p.Backlog() < limits.ClientBulkBytes {
		t.Errorf("paused: %v, at %d bytes", p.sender.Paused(), p.Backlog())
	}
}

func TestPastTheLimitNothingMoreIsTakenSoThatNoGapIsEverSent(t *testing.T) {
	p := newPeer()
	p.Write(make([]byte, limits.ClientBacklogBytes+1), nil, false)
	p.Write([]byte("more"), nil, false)
	p.clock.Run(0)
	if p.dropped != status.DisconnectSlow || p.Backlog() != limits.ClientBacklogBytes+1 {
		t.Errorf("dropped: %q, at %d bytes", p.dropped, p.Backlog())
	}
}

func TestPeersThatReadAtAnyPaceGetAllOfASharedLogInOrder(t *testing.T) {
	random, first := rand.New(rand.NewPCG(1, 1)), newPeer()
	log, peers := first.pool.NewLog(), []*Outbox{first.Outbox}
	for range 3 {
		peers = append(peers, first.pool.New(first.link, first))
		peers[len(peers)-1].Open()
	}
	sent, got := make([][]byte, len(peers)), make([][]byte, len(peers))
	read := func(i, most int) {
		data := peers[i].Output()
		data = data[:min(len(data), most)]
		got[i] = append(got[i], data...)
		peers[i].Wrote(len(data))
	}
	for number := range 3000 {
		data := bytes.Repeat([]byte{byte(number)}, 1+random.IntN(2*shortestShared))
		log.Begin(len(data))
		*log.Bytes() = append(*log.Bytes(), data...)
		run, except := log.End(), random.IntN(4*len(peers))
		for i, p := range peers {
			if i != except {
				p.WriteRun(&run)
				sent[i] = append(sent[i], data...)
			}
			read(i, random.IntN((1+i)*shortestShared))
		}
	}
	for i, p := range peers {
		for p.Backlog() > 0 {
			read(i, chunkBytes)
		}
		if !bytes.Equal(got[i], sent[i]) {
			t.Errorf("peer %d got other bytes than it was sent", i)
		}
	}
	if log.chunk.users != 0 || first.pool.Bytes() != 0 {
		t.Errorf("the log has %d users, and %d bytes are counted", log.chunk.users, first.pool.Bytes())
	}
}
