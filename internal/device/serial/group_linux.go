package serial

import (
	"os/user"
	"strconv"

	"golang.org/x/sys/unix"
)

// Group returns the group whose members may read and write a device, or nothing if there is none.
func Group(device string) string {
	const readAndWrite = unix.S_IRGRP | unix.S_IWGRP
	var file unix.Stat_t
	if unix.Stat(device, &file) != nil || file.Mode&readAndWrite != readAndWrite {
		return ""
	}
	id := strconv.FormatUint(uint64(file.Gid), 10)
	if group, err := user.LookupGroupId(id); err == nil {
		return group.Name
	}
	return id
}
