package socketcan

import (
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Users reports whether a socket is bound to an interface. The kernel does not say whose it is, so
// the suspects are all processes with a CAN socket. Only root sees those of other users.
func Users(iface Interface) (bound bool, suspects []User) {
	lists, _ := filepath.Glob("/proc/net/can/rcvlist_*")
	if !slices.ContainsFunc(lists, func(list string) bool { return hasReceiver(readText(list), iface.Name) }) {
		return false, nil
	}
	files, _ := filepath.Glob("/proc/[0-9]*/fd/*")
	for _, file := range files {
		if isCANSocket(file) {
			process := path.Dir(path.Dir(file))
			user := User{Name: readText(process + "/comm")}
			user.PID, _ = strconv.Atoi(path.Base(process))
			if unit := path.Base(readText(process + "/cgroup")); path.Ext(unit) == ".service" {
				user.Unit = unit
			}
			suspects = append(suspects, user)
		}
	}
	return true, slices.Compact(suspects)
}

// hasReceiver reads a table whose rows start with the interface. One without any is "(can0: no entry)".
func hasReceiver(table, name string) bool {
	for row := range strings.Lines(table) {
		if fields := strings.Fields(row); len(fields) > 1 && fields[0] == name {
			return true
		}
	}
	return false
}

func isCANSocket(file string) bool {
	// Asking anything else for an attribute could wait on a network file system.
	if target, _ := os.Readlink(file); !strings.HasPrefix(target, "socket:") {
		return false
	}
	var protocol [32]byte
	_, err := unix.Getxattr(file, "system.sockprotoname", protocol[:])
	return err == nil && strings.HasPrefix(string(protocol[:]), "CAN_")
}

// readText is empty for the file of a process that has just ended.
func readText(file string) string {
	text, _ := os.ReadFile(file)
	return strings.TrimSpace(string(text))
}
