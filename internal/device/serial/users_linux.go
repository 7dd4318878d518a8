package serial

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

const consoleUser = "the system console"

// Users names who has a device, without opening it. It sees every lock, but another user's open
// files only as root.
func Users(device string) []string {
	users := lockHolders(device)
	node := nodeOf(device)
	files, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	for _, file := range files {
		if target, _ := os.Readlink(file); target == node {
			users = append(users, process(strings.Split(file, "/")[2]))
		}
	}
	if IsConsole(device) {
		users = append(users, consoleUser)
	}
	slices.Sort(users)
	return slices.Compact(users)
}

// lockHolders reads lines such as "1: FLOCK  ADVISORY  WRITE 812 00:05:91 0 EOF".
func lockHolders(device string) (holders []string) {
	var file unix.Stat_t
	if unix.Stat(device, &file) != nil {
		return nil
	}
	system := uint64(file.Dev) //nolint:unconvert // Its type differs between architectures.
	wanted := fmt.Sprintf("%02x:%02x:%d", unix.Major(system), unix.Minor(system), file.Ino)
	locks, _ := os.ReadFile("/proc/locks")
	for line := range strings.Lines(string(locks)) {
		if fields := strings.Fields(line); len(fields) > 5 && fields[5] == wanted {
			holders = append(holders, process(fields[4]))
		}
	}
	return holders
}

// process has no name for another user's process under the service's sandbox.
func process(id string) string {
	if name := attribute("/proc/"+id, "comm"); name != "" {
		return fmt.Sprintf("%s (process %s)", name, id)
	}
	return "process " + id
}

// IsConsole reports whether the kernel prints its messages on a device, where a login runs too.
func IsConsole(device string) bool {
	return slices.Contains(strings.Fields(attribute("/sys/class/tty/console", "active")), filepath.Base(nodeOf(device)))
}
