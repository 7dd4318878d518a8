package serialport

import (
	"context"
	"errors"
	"os"
	"sync"

	"go.einride.tech/can"

	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/edge/engine"
	"lcbgwd/internal/limits"
)

const serialBuffer = 4 << 10

var errUnplugged = errors.New("the adapter was unplugged")

// session is one opening of an adapter's line, for as long as it stays plugged in.
type session struct {
	*serialAdapter
	line   line
	writer writer
	frames chan can.Frame
	send   func(can.Frame) bool

	contact contact
	// channel and flags are for slcan only.
	channel channel
	flags   flagPoll
}

// runSession implements port.Session.
func (a *serialAdapter) runSession(ctx context.Context) error {
	line, err := a.openLine()
	if err != nil {
		return err
	}
	s := &session{
		serialAdapter: a, line: line, frames: make(chan can.Frame, limits.BusWindow),
		writer:  writer{line: line, taken: make(chan struct{}, 1)},
		contact: contact{heard: make(chan struct{}, 1), asked: make(chan struct{}, 1)},
		flags:   flagPoll{answers: make(chan adapter.StatusFlags, 1)},
	}
	if a.model.Form == adapter.SLCAN {
		s.writer.lineEnd = string(adapter.SLCANEnd)
	}
	s.send = func(frame can.Frame) bool {
		select {
		case s.frames <- frame:
			s.noteSending()
			return true
		default:
			return false
		}
	}
	a.opened(s)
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
func (s *session) serve(ctx context.Context, end context.CancelCauseFunc) {
	s.Up(s)
	var tasks sync.WaitGroup
	tasks.Go(func() {
		s.transmit(ctx)
		end(errUnplugged)
	})
	tasks.Go(func() { end(s.Watch(ctx, func() error { return s.check(ctx) })) })
	tasks.Go(func() {
		if err := s.keepContact(ctx); err != nil {
			end(err)
		}
	})
	tasks.Wait()
}

func (s *session) check(ctx context.Context) error {
	if err := s.line.CheckSettings(); errors.Is(err, serial.ErrDisturbed) {
		return err
	}
	s.Engine.Do(s.review)
	return s.checkChannel(ctx)
}

func (s *session) receive() {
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

func (s *session) take(token adapter.Token) {
	switch token.Kind {
	case adapter.Incomplete:
	case adapter.Frame:
		s.Health.Received()
		s.noteHeard(&token.Frame)
		s.Link.ReceiveFrame(token.Frame)
	default:
		s.takeReply(token)
	}
}

// transmit writes the frames that the core hands over, and confirms them once the adapter has them.
func (s *session) transmit(ctx context.Context) {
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
		if s.writer.take(ctx) != nil {
			return
		}
		err := s.writer.write(ctx, text, limits.BusStale)
		s.writer.release()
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
			for i, frame := range batch {
				s.noteSent(&batch[i])
				s.Link.Confirm(frame)
			}
			scratch = s.Engine.Leave(scratch)
		}
	}
}

// Collect implements engine.Outlet. It passes frames to the goroutine that writes.
func (s *session) Collect() engine.Write {
	s.Link.Transmit(s.send)
	return nil
}
