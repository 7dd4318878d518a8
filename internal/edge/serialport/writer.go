package serialport

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"time"
)

// Only polling tells when a line has sent what it was given, without blocking for good.
const unsentPoll = time.Millisecond

// line is an open serial device, as serial.Line is.
type line interface {
	io.ReadWriteCloser
	SetWriteDeadline(time.Time) error
	Unsent() (int, error)
	DiscardUnsent() error
	CheckSettings() error
}

// writer is the sending side of a line, which frames and commands take in turns.
type writer struct {
	line line
	// taken holds a mark while someone writes a batch of frames or a sequence of commands.
	taken chan struct{}
	// lineEnd, if the adapter's form has one, is sent after a write that was cut short. The part of a
	// line that got out would otherwise spoil the next.
	lineEnd  string
	cutShort bool
}

func (w *writer) take(ctx context.Context) error {
	select {
	case w.taken <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (w *writer) release() { <-w.taken }

// write returns once the kernel has passed the text on. If that takes too long or the context ends,
// it discards the rest, for which closing the line would wait.
func (w *writer) write(ctx context.Context, text []byte, patience time.Duration) error {
	if w.cutShort {
		text, w.cutShort = append([]byte(w.lineEnd), text...), false
	}
	rest, err := w.try(ctx, text, patience)
	if errors.Is(err, os.ErrDeadlineExceeded) && ctx.Err() == nil {
		_, err = w.try(ctx, rest, afterPause)
	}
	if err != nil {
		// A failure to discard shows at the next write.
		_ = w.line.DiscardUnsent()
		w.cutShort = true
		return cmp.Or(ctx.Err(), err)
	}
	return nil
}

// try writes, and waits until the kernel holds nothing more. It returns what the kernel did not take.
func (w *writer) try(ctx context.Context, text []byte, patience time.Duration) (rest []byte, err error) {
	deadline := time.Now().Add(patience)
	if err := w.line.SetWriteDeadline(deadline); err != nil {
		return text, err
	}
	stop := context.AfterFunc(ctx, func() { _ = w.line.SetWriteDeadline(time.Now()) })
	defer stop()
	written, err := w.line.Write(text)
	for pause := unsentPoll; err == nil; pause += pause / 8 {
		if unsent, err := w.line.Unsent(); err != nil || unsent == 0 {
			return nil, err
		}
		time.Sleep(pause)
		if ctx.Err() != nil || time.Now().After(deadline) {
			err = os.ErrDeadlineExceeded
		}
	}
	return text[written:], err
}
