package gateway

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"lcbgwd/internal/status"
)

func TestEventNamesAreReadAgainAndNeverStopRouting(t *testing.T) {
	const event = 0x0501_0101_8C01_0001
	settings := twoSegments()
	settings.EventNames = filepath.Join(t.TempDir(), "names.csv")
	g := start(t, settings)
	g.awaitLog("the event names cannot be read")
	_, err := g.gather("main", "yard", 1).Flood(10)
	must(t, err)

	for _, step := range []struct{ file, name, problem string }{
		{"", "", "cannot be read"},
		{"05.01.01.01.8C.01.00.01,Old\n", "Old", ""},
		{"05.01.01.01.8C.01.00.01,New\n05.01,Short\n", "New", "names.csv:2: event ID"},
		{"", "New", "The earlier names stay"},
	} {
		must(t, os.WriteFile(settings.EventNames, []byte(step.file), 0o600))
		must(t, g.reloadWith(settings))
		problems := g.status().Problems
		if name := (view{g.Gateway}).EventNames().Name(event); name != step.name || g.has(status.ProblemEventNames) != (step.problem != "") ||
			(step.problem != "" && !strings.Contains(problems[0].Summary, step.problem)) {
			t.Errorf("with %q the name is %q, and the problems are %+v", step.file, name, problems)
		}
	}
	settings.EventNames = ""
	must(t, g.reloadWith(settings))
	if name := (view{g.Gateway}).EventNames().Name(event); name != "" || g.has(status.ProblemEventNames) {
		t.Errorf("without the key the name is %q", name)
	}
}
