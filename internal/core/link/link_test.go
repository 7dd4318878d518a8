package link

import (
	"testing"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

type bottleneck bool

func (b *bottleneck) Holds(*Link) bool { return bool(*b) }

func TestAConnectionIsPausedUntilItsLastBottleneckLetsGoAndABusNever(t *testing.T) {
	c, resumed := clock.New(time.Unix(1, 0)), 0
	senders := NewSenders(c)
	client := senders.NewLink(status.LinkTCPClient, "pc", "", func() { resumed++ })
	bus := senders.NewLink(status.LinkCAN, "can0", "main", nil)
	client.Up, bus.Up = true, true
	first, second := bottleneck(true), bottleneck(true)
	client.PauseFor(&first)
	client.PauseFor(&second)
	bus.PauseFor(&first)
	first = false
	c.Run(time.Second)
	if !client.Paused() || bus.Paused() || resumed != 0 {
		t.Fatalf("paused: %v and %v, resumed %d times", client.Paused(), bus.Paused(), resumed)
	}
	second = false
	c.Run(100 * time.Millisecond)
	if client.Paused() || !client.Delayed() || resumed != 1 {
		t.Errorf("paused: %v, delayed: %v, resumed %d times", client.Paused(), client.Delayed(), resumed)
	}
}

func TestWhatALinkIsSpared(t *testing.T) {
	for _, test := range []struct {
		link      Link
		mti       olcb.MTI
		elsewhere bool
		want      status.Filter
	}{
		{Link{Blocked: true}, olcb.EventReport, false, status.FilterLoop},
		{Link{OnlySimple: true}, olcb.ProducerIdentifiedUnknown, false, status.FilterSimple},
		{Link{OnlySimple: true}, olcb.EventReport, false, Passes},
		{Link{OnlySimple: true}, olcb.Datagram, false, Passes},
		{Link{isBus: true}, olcb.Datagram, true, status.FilterAddressed},
		{Link{}, olcb.Datagram, true, Passes},
	} {
		if got := test.link.Withholds(test.mti, test.elsewhere); got != test.want {
			t.Errorf("%+v: got %q", test, got)
		}
	}
}
