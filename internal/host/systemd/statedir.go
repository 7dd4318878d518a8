package systemd

import (
	"os"
	"strings"
)

// StateDirectory returns the first folder of the unit's StateDirectory, or nothing outside such a unit.
func StateDirectory() string {
	first, _, _ := strings.Cut(os.Getenv("STATE_DIRECTORY"), ":")
	return first
}
