package config

import (
	"path/filepath"
	"testing"
)

func TestStateDirIsTheFilesOrElseSystemds(t *testing.T) {
	const hub = "\n[segment.main]\nlisten = 12021\n"
	beside, _ := filepath.Abs("state")
	for line, want := range map[string]string{``: "/var/lib/lcbgwd", `state_dir = "state"`: beside, `state_dir = ""`: ""} {
		loaded, _ := mustParse(t, line+hub)
		again, _ := mustParse(t, loaded.TOML())
		for _, c := range []Config{loaded, again} {
			if got := c.OrStateDir("/var/lib/lcbgwd").Settings.StateDir; got != want {
				t.Errorf("%q gives %q, want %q", line, got, want)
			}
		}
	}
}
