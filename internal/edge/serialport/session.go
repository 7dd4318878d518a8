package serialport

import (
	"cmp"
	"context"
	"errors"
	"os"
	"sync"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/limits"
)

const (
	// Only polling tells when a line has sent what it was given, without blocking for good.
	unsentPoll   = time.Millisecond
	serialBuffer = 4 << 10
)

var errUnplugged = errors.New("the adapter was unplugged")

// serialPort is the edge of a serial adapter, for as long as it stays plugged in.
type serialPort struct {
	*serialAdapter
	line   *serial.Line
	frames chan can.Frame
	send   func(can.Frame) bool
	// writing is held for a batch of frames or a sequence of commands.
	writing sync.Mutex
	channel slcanChannel
}

func (a *serialAdapter) session(ctx context.Context) error {
	line, err := serial.Open(a.Name, a.settings.Baud, a.settings.FlowControl)
	if err != nil {
		return err
	}
	s := &serialPort{serialAdapter: a, line: line, frames: make(chan can.Frame, limits.BusWindow)}
	s.send = func(frame can.Frame) bool {
		select {
		case s.frames <- frame:
			return true
		default:
			return false
		}
	}
	a.opened()
	defer a.closed()

	ctx, end := context.WithCancelCause(ctx)
	var receiver sync.WaitGroup
	receiver.Go(func() {
		s.receive()
		end(errUnplugged)
	})
	if err := s.openChannel(ctx); err != nil {
		end(err)
	} else {
		s.serve(ctx, end)
	}
	s.closeChannel()
	line.Close()
	receiver.Wait()
	return context.Cause(ctx)
}

// serve returns once the context has ended and nothing writes any more.
func (s *serialPort) serve(ctx context.Context, end context.CancelCauseFunc) {
	s.Up(s)
	var tasks sync.WaitGroup
	tasks.Go(func() {
		s.transmit(ctx)
		end(errUnplugged)
	})
	tasks.Go(func() { end(s.Watch(ctx, func() error { return s.check(ctx) })) })
	tasks.Wait()
}

func (s *serialPort) check(ctx context.Context) error {
	if err := s.line.CheckSettings(); errors.Is(err, serial.ErrDisturbed) {
		return err
	}
	s.Engine.Do(s.review)
	return s.checkChannel(ctx)
}

func (s *serialPort) receive() {
	buffer := make([]byte, serialBuffer)
	var scratch engine.Scratch
	for {
		count, err := s.line.Read(buffer)
		if err != nil {
			return
		}
		s.Engine.Enter()
		for text := buffer[:count]; len(text) > 0; {
			var token adapter.Token
			token, text = s.reader.Decode(text)
			s.take(token)
		}
		scratch = s.Engine.Leave(scratch)
	}
}

func (s *serialPort) take(token adapter.Token) {
	switch token.Kind {
	case adapter.Incomplete:
	case adapter.Frame:
		s.Health.Received()
		s.Link.ReceiveFrame(token.Frame)
	case adapter.Malformed:
		s.Link.Malformed()
	default:
		s.takeReply(token)
	}
}

func (s *serialPort) transmit(ctx context.Context) {
	var batch []can.Frame
	var text []byte
	var scratch engine.Scratch
	for {
		select {
		case frame := <-s.frames:
			batch = append(batch[:0], frame)
		case <-ctx.Done():
			return
		}
		for range len(s.frames) {
			batch = append(batch, <-s.frames)
		}
		text = text[:0]
		for _, frame := range batch {
			text = s.model.Form.Append(text, frame)
		}
		s.writing.Lock()
		err := s.writeOut(ctx, text, limits.BusStale)
		s.writing.Unlock()
		switch {
		case errors.Is(err, os.ErrDeadlineExceeded):
			// All of it is stale by now.
			for range len(s.frames) {
				<-s.frames
			}
		case err != nil:
			return
		default:
			s.Engine.Enter()
			for _, frame := range batch {
				s.Link.Confirm(frame)
			}
			scratch = s.Engine.Leave(scratch)
		}
	}
}

// writeOut returns once the kernel has passed the text on. If that takes too long or the context
// ends, it discards the rest, for which closing the line would wait.
func (s *serialPort) writeOut(ctx context.Context, text []byte, patience time.Duration) error {
	deadline := time.Now().Add(patience)
	if err := s.line.SetWriteDeadline(deadline); err != nil {
		return err
	}
	stop := context.AfterFunc(ctx, func() { _ = s.line.SetWriteDeadline(time.Now()) })
	defer stop()
	_, err := s.line.Write(s.channel.mend(text))
	for pause := unsentPoll; err == nil; pause += pause / 8 {
		if unsent, err := s.line.Unsent(); err != nil || unsent == 0 {
			return err
		}
		time.Sleep(pause)
		if ctx.Err() != nil || time.Now().After(deadline) {
			err = os.ErrDeadlineExceeded
		}
	}
	// A failure to discard shows at the next write.
	_ = s.line.DiscardUnsent()
	s.channel.cutShort = s.model.Form == adapter.SLCAN
	return cmp.Or(ctx.Err(), err)
}

// Collect implements engine.Outlet. It passes frames to the goroutine that writes.
func (s *serialPort) Collect() engine.Write {
	s.Link.Transmit(s.send)
	return nil
}
