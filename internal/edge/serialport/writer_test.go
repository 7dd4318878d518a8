package serialport

import (
	"errors"
	"os"
	"testing"
	"testing/synctest"
	"time"
)

// slowLine takes at most room bytes in all, and holds the process up before its first write.
type slowLine struct {
	memoryLine
	heldUp   time.Duration
	room     int
	deadline time.Time
	got      []byte
}

func (l *slowLine) SetWriteDeadline(deadline time.Time) error {
	l.deadline = deadline
	time.Sleep(l.heldUp)
	l.heldUp = 0
	return nil
}

func (l *slowLine) Write(text []byte) (written int, err error) {
	if time.Now().Before(l.deadline) {
		written = min(len(text), l.room-len(l.got))
		l.got = append(l.got, text[:written]...)
	}
	if written < len(text) {
		time.Sleep(time.Until(l.deadline))
		return written, os.ErrDeadlineExceeded
	}
	return written, nil
}

func TestTimeInWhichTheProcessDidNotRunLosesNoText(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		line := &slowLine{heldUp: time.Minute, room: 100}
		w := writer{line: line}
		if err := w.write(t.Context(), []byte("t1230\r"), time.Second); err != nil || string(line.got) != "t1230\r" {
			t.Errorf("the line got %q: %v", line.got, err)
		}
	})
}

func TestALineThatWasCutShortIsEndedBeforeTheNext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		line := &slowLine{room: 3}
		w := writer{line: line, lineEnd: "\r"}
		if err := w.write(t.Context(), []byte("t1230\r"), time.Second); !errors.Is(err, os.ErrDeadlineExceeded) {
			t.Errorf("a full line gave %v", err)
		}
		line.room = 100
		if err := w.write(t.Context(), []byte("t4560\r"), time.Second); err != nil || string(line.got) != "t12\rt4560\r" {
			t.Errorf("the line got %q: %v", line.got, err)
		}
	})
}
