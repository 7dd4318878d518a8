//go:build vm

package gateway

import (
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/lcc/frames"
)

const (
	bitTime = time.Second / frames.LCCBitrate
	// canableQueue is how many frames a CANable holds for the bus.
	canableQueue = 30
)

// queuedAdapter takes text as fast as it comes, sends the frames on a bus of LCC's speed, and drops
// without a word those that it cannot hold.
type queuedAdapter struct {
	*serial.Pseudo
	// bus has the frames as candump would, each with the time at which it ends.
	bus *peer
	// fullest is the most frames that it has held.
	fullest atomic.Int32
}

// A test must not blame the gateway for the time that the stand-in was kept from reading, so there
// each frame counts from the read before. A benchmark counts it from when it was read.
func plugInQueued(t testing.TB, form adapter.Form) *queuedAdapter {
	pseudo, err := serial.OpenPseudo()
	must(t, err)
	reader, writer, err := os.Pipe()
	must(t, err)
	a := &queuedAdapter{Pseudo: pseudo}
	_, forgiving := t.(*testing.T)
	var running sync.WaitGroup
	running.Go(func() { a.run(form.NewDecoder(), writer, forgiving) })
	t.Cleanup(func() {
		pseudo.Close()
		writer.Close()
		running.Wait()
	})
	a.bus = newPeer(t, reader)
	return a
}

func (a *queuedAdapter) run(decoder adapter.Decoder, bus io.Writer, forgiving bool) {
	var held []time.Time
	var lines []byte
	free, buffer := time.Now(), make([]byte, 4096)
	for lastRead := free; ; {
		count, err := a.Read(buffer)
		if err != nil {
			return
		}
		now := time.Now()
		arrived := now
		if forgiving {
			arrived = lastRead
		}
		lastRead, lines = now, lines[:0]
		for text := buffer[:count]; len(text) > 0; {
			var token adapter.Token
			token, text = decoder.Decode(text)
			for len(held) > 0 && held[0].Before(now) {
				held = held[1:]
			}
			if token.Kind != adapter.Frame || len(held) == canableQueue {
				continue
			}
			if free.Before(arrived) {
				free = arrived
			}
			free = free.Add(time.Duration(frames.Bits(&token.Frame)) * bitTime)
			held = append(held, free)
			a.fullest.Store(max(a.fullest.Load(), int32(len(held))))
			lines = appendDumpLine(lines, token.Frame, free)
		}
		_, _ = bus.Write(lines) // It fails once the test has stopped reading.
	}
}

func appendDumpLine(lines []byte, frame can.Frame, at time.Time) []byte {
	return fmt.Appendf(lines, "(%d.%06d) adapter %08X#%X\n", at.Unix(), at.Nanosecond()/1000, frame.ID, frame.Data[:frame.Length])
}
