//go:build integration && linux

package released

import (
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"

	"lcbgwd/test/internal/program"
)

// buildDir holds the binaries, each built when a test first needs it.
var buildDir string

func TestMain(m *testing.M) {
	var err error
	buildDir, err = os.MkdirTemp("", "lcbgwd-released")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(buildDir)
	m.Run()
}

var currentBinary = builtOnce(func() (string, error) { return program.BuildDaemon(buildDir) })

func builtOnce(build func() (string, error)) func(*testing.T) string {
	once := sync.OnceValues(build)
	return func(t *testing.T) string {
		t.Helper()
		binary, err := once()
		if err != nil {
			t.Fatal(err)
		}
		return binary
	}
}

// releasedBinaries has the path of each release that is built. No parallel test uses it.
var releasedBinaries = map[string]string{}

// forEachRelease plays with the binary of each release.
func forEachRelease(t *testing.T, play func(t *testing.T, binary string)) {
	for _, commit := range releases(t) {
		t.Run(commit, func(t *testing.T) {
			if releasedBinaries[commit] == "" {
				releasedBinaries[commit] = buildRelease(t, commit)
			}
			play(t, releasedBinaries[commit])
		})
	}
}

func buildRelease(t *testing.T, commit string) string {
	tree, binary := t.TempDir(), filepath.Join(buildDir, "lcbgwd-"+commit)
	program.Run(t, exec.Command("../../scripts/released-tree", commit, tree))
	// With -trimpath the build cache serves a tree in any folder.
	program.Run(t, exec.Command("go", "build", "-C", tree, "-trimpath", "-buildvcs=false", "-o", binary, "./cmd/lcbgwd"))
	return binary
}
