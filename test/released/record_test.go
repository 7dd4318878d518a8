// Package released holds this code to what every release promised. Each TestRecorded test describes
// one part of the interface as lines of text. scripts/record-release runs them in a released tree
// to write that release's folder in testdata; here, each recorded line must still be found. More
// may be added.
package released

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var recording = flag.Bool("record", false, "write testdata; only for scripts/record-release")

// optional ends the line of something that may be left out. To give it always is no break.
const optional = " (optional)"

// releases returns the released commits, oldest first, each as short as the name of its folder.
func releases(t *testing.T) (commits []string) {
	for _, commit := range readLines(t, "testdata/commits") {
		commits = append(commits, commit[:7])
	}
	return commits
}

func holdToRecord(t *testing.T, name string, found []string) {
	t.Helper()
	if *recording {
		writeRecord(t, name, found)
	}
	for _, path := range records(t, name) {
		for _, line := range readLines(t, path) {
			if !slices.Contains(found, line) && !slices.Contains(found, strings.TrimSuffix(line, optional)) {
				t.Errorf("a release has this, and it is gone or changed (%s):\n%s", path, line)
			}
		}
	}
}

func writeRecord(t *testing.T, name string, lines []string) {
	text := strings.Join(slices.Compact(slices.Sorted(slices.Values(lines))), "\n") + "\n"
	if err := os.WriteFile(newestRecord(t, name), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
}

func newestRecord(t *testing.T, name string) string {
	all := releases(t)
	return filepath.Join("testdata", all[len(all)-1], name)
}

// records returns the files of one name. The newest release must have one. An older release has
// none if that part of the interface came after it.
func records(t *testing.T, name string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join("testdata", "*", name))
	if newest := newestRecord(t, name); err != nil || !slices.Contains(paths, newest) {
		t.Fatalf("%s is missing", newest)
	}
	return paths
}

// recorded returns each line that any release has in its file of one name.
func recorded(t *testing.T, name string) (lines []string) {
	t.Helper()
	for _, path := range records(t, name) {
		lines = append(lines, readLines(t, path)...)
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func readLines(t *testing.T, path string) []string {
	t.Helper()
	lines := strings.FieldsFunc(readFile(t, path), func(c rune) bool { return c == '\n' || c == '\r' })
	if len(lines) == 0 {
		t.Fatalf("%s is empty", path)
	}
	return lines
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}
