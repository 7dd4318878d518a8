package link

import (
	"testing"
	"time"

	"lcbgwd/internal/core/clock"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func newClient() (*clock.Clock, *Link) {
	c := clock.New(time.Unix(1e9, 0))
	l := NewSenders(c).NewLink(status.LinkGridConnectClient, "jmri", "main", func() {})
	l.Up = true
	return c, l
}

func TestACongestedReaderNeverSlowsASenderBelowTheSpeedOfABus(t *testing.T) {
	for gap, wantPaused := range map[time.Duration]bool{time.Millisecond: false, time.Millisecond / 2: true} {
		c, sender := newClient()
		reader := bottleneck(true)
		for range 1000 {
			sender.SlowFor(&reader, 1)
			c.Run(gap)
		}
		if sender.Paused() != wantPaused || sender.AheadOfPace() != wantPaused {
			t.Errorf("with a frame each %v, paused: %v", gap, sender.Paused())
		}
		sender.ForgetPause()
		if sender.Paused() {
			t.Error("a pause outlasts its connection")
		}
	}
}

func TestAPeerLagsUntilABusCouldHaveCarriedWhatItWasSent(t *testing.T) {
	c, l := newClient()
	l.NoteSent(50_000)
	c.Run(time.Second)
	early := l.Lagging()
	c.Run(time.Second)
	if !early || l.Lagging() {
		t.Errorf("lagging after 1 s: %v, after 2 s: %v", early, l.Lagging())
	}
}

func TestAPlaceIsNamedForTheOwner(t *testing.T) {
	_, jmri := newClient()
	hub := &Link{Kind: status.LinkTCPUplink, Name: "hub:12000"}
	for place, want := range map[Place]string{
		{jmri, 0xABC}: "the GridConnect client jmri on segment main (alias ABC)", {hub, 0}: "the OpenLCB-TCP uplink hub:12000",
	} {
		if place.String() != want || place.Link.IsUplink() != (place.Link == hub) || place.Link.Open() != (place.Link == jmri) {
			t.Errorf("got %q for %+v", place, place.Link)
		}
	}
}

func TestAKeptEnvelopeOutlivesTheBufferThatItWasReadInto(t *testing.T) {
	e := Envelope{Message: olcb.Message{Data: []byte{1}}}
	kept := e.Kept()
	e.Data[0] = 2
	if kept.Data[0] != 1 {
		t.Error("the copy has changed")
	}
}
