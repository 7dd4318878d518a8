package logging

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/google/go-cmp/cmp"

	"lcbgwd/internal/limits"
)

// output records lines. It takes none until gate, if there is one, is closed.
type output struct {
	gate chan struct{}

	mu       sync.Mutex
	lines    []string
	failures int
}

func (o *output) Write(line []byte) (int, error) {
	if o.gate != nil {
		<-o.gate
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.failures > 0 {
		o.failures--
		return 0, errors.New("disk full")
	}
	o.lines = append(o.lines, strings.TrimSuffix(string(line), "\n"))
	return len(line), nil
}

func (o *output) take() []string {
	synctest.Wait()
	o.mu.Lock()
	defer o.mu.Unlock()
	lines := o.lines
	o.lines = nil
	return lines
}

func expect(t *testing.T, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("lines (-want +got):\n%s", diff)
	}
}

func withLog(t *testing.T, test func(t *testing.T, log *Log, out *output)) {
	synctest.Test(t, func(t *testing.T) {
		out := &output{}
		log := start(out, journalLine)
		defer log.Close()
		test(t, log, out)
	})
}

func TestTerminalLineHasTimeLevelAttributesAndAdviceLast(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		out := &output{}
		log := New(out)
		log.Logger().With("segment", "main").WithGroup("port").Warn("port is down",
			"advice", "Plug it in.", "error", errors.New("no such device"), "name", "", slog.Group("tx", "errors", 3))
		log.Close()
		expect(t, out.take(), time.Now().Format(time.DateTime)+
			`.000 WARN  port is down segment=main port.error="no such device" port.name="" port.tx.errors=3 -- Plug it in.`)
	})
}

func TestLevelsBecomePrioritiesAndCanChange(t *testing.T) {
	withLog(t, func(t *testing.T, log *Log, out *output) {
		logger := log.Logger()
		logger.Debug("hidden")
		log.SetLevel(slog.LevelDebug)
		logger.Debug("d")
		logger.Info("i")
		logger.Warn("w")
		log.SetLevel(slog.LevelError)
		logger.Warn("hidden")
		logger.Error("e")
		expect(t, out.take(), "<7>d", "<6>i", "<4>w", "<3>e")
	})
}

func TestOutsideTextCannotForgeLinesOrDriveTheTerminal(t *testing.T) {
	withLog(t, func(t *testing.T, log *Log, out *output) {
		log.Logger().Info("a\nb", "name", "x\n<0>y\x1b[2J\xff\u202e", "advice", "c\rd")
		expect(t, out.take(), "<6>a�b name=x�<0>y�[2J�� -- c�d")
	})
}

func TestRepeatsAreSuppressedAndCountedWhenTheWindowEnds(t *testing.T) {
	withLog(t, func(t *testing.T, log *Log, out *output) {
		for i := range limits.LogBurst + 7 {
			log.Logger().Warn("bad frame", "number", i)
		}
		if got := len(out.take()); got != limits.LogBurst {
			t.Errorf("%d lines, want %d", got, limits.LogBurst)
		}
		log.Logger().Info("another kind")
		expect(t, out.take(), "<6>another kind")

		<-time.After(limits.LogWindow)
		expect(t, out.take(), `<4>similar log lines were suppressed count=7 message="bad frame"`)
		log.Logger().Warn("bad frame")
		expect(t, out.take(), "<4>bad frame")
	})
}

func TestCloseReportsWhatWasSuppressed(t *testing.T) {
	withLog(t, func(t *testing.T, log *Log, out *output) {
		for range limits.LogBurst + 1 {
			log.Logger().Info("hello")
		}
		log.Close()
		expect(t, out.take()[limits.LogBurst:], "<6>similar log lines were suppressed count=1 message=hello")
	})
}

func TestMessagesThatVaryShareOneAllowance(t *testing.T) {
	withLog(t, func(t *testing.T, log *Log, out *output) {
		written := 0
		for i := range 2 * limits.LogQueue {
			log.Logger().Info(fmt.Sprint("message ", i))
			written += len(out.take())
		}
		if want := limits.LogQueue + limits.LogBurst; written != want {
			t.Errorf("%d lines, want %d", written, want)
		}
	})
}

func TestBlockedOutputStallsNoCallerAndTheLossIsCounted(t *testing.T) {
	withLog(t, func(t *testing.T, log *Log, out *output) {
		out.gate = make(chan struct{})
		log.SetLevel(slog.LevelDebug)
		log.Logger().Debug("being written")
		synctest.Wait()
		for range limits.LogQueue + 50 {
			log.Logger().Debug("debug lines have no rate limit")
		}
		close(out.gate)
		expect(t, out.take()[limits.LogQueue:], "<7>debug lines have no rate limit",
			"<4>log lines were lost because the output did not take them count=50")
	})
}

func TestFailedWritesAreCountedOnceTheOutputWorks(t *testing.T) {
	withLog(t, func(t *testing.T, log *Log, out *output) {
		out.failures = 1
		log.Logger().Info("first")
		expect(t, out.take())
		log.Logger().Info("second")
		expect(t, out.take(), "<4>log lines were lost because the output did not take them count=1", "<6>second")
	})
}

func TestCloseGivesUpOnABlockedOutput(t *testing.T) {
	withLog(t, func(t *testing.T, log *Log, out *output) {
		out.gate = make(chan struct{})
		defer close(out.gate)
		log.Logger().Info("stuck")
		began := time.Now()
		log.Close()
		if waited := time.Since(began); waited != flushDeadline {
			t.Errorf("Close waited %v on the fake clock, want %v", waited, flushDeadline)
		}
	})
}
