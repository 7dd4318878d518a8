package loadtest

import (
	"errors"
	"net"
	"testing"
	"time"
)

func TestCopyCarriesEachMeasure(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	ended := make(chan error)
	go func() { ended <- Copy(listener) }()
	address := Address(listener.Addr().String())

	for _, measure := range []struct {
		name    string
		readers int
		run     func(*Audience) error
	}{
		{"delay", 3, func(a *Audience) error { _, err := a.Delay(20, time.Microsecond); return err }},
		{"read", 1, func(a *Audience) error { _, err := a.ReadConfiguration(20); return err }},
		{"write", 1, func(a *Audience) error { _, err := a.WriteConfiguration(20); return err }},
		{"stream", 1, func(a *Audience) error { _, err := a.StreamFirmware(3); return err }},
		{"flood", 3, func(a *Audience) error { _, err := a.Flood(20_000); return err }},
	} {
		audience, err := Gather(address, address, measure.readers)
		if err != nil {
			t.Fatal(err)
		}
		if err := measure.run(audience); err != nil {
			t.Errorf("%s: %v", measure.name, err)
		}
		audience.Close()
	}
	listener.Close()
	if err := <-ended; !errors.Is(err, net.ErrClosed) {
		t.Errorf("Copy returned %v", err)
	}
}
