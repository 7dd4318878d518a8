package logging

import (
	"fmt"
	"io"
	"log/slog"
	"strings"
	"testing"

	"lcbgwd/internal/limits"
)

func TestTheLastLinesAreKept(t *testing.T) {
	log := New(io.Discard)
	defer log.Close()
	log.SetLevel(slog.LevelDebug)
	for number := range limits.LogLinesKept + 7 {
		log.Logger().Debug("counting", "number", number)
	}
	lines := log.Logger().Handler().(handler).RecentLines()
	if len(lines) != limits.LogLinesKept {
		t.Fatalf("%d lines are kept", len(lines))
	}
	for i, line := range lines {
		if !strings.HasSuffix(line, fmt.Sprintf("DEBUG counting number=%d\n", i+7)) {
			t.Fatalf("line %d is %q", i, line)
		}
	}
}
