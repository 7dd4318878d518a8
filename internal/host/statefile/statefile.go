// Package statefile keeps what a gateway remembers in one file. The file is only ever replaced as a
// whole, so a power cut leaves the old one or the new one. No fault of it is more than a warning, and
// a file that this release cannot read is never overwritten.
package statefile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/moby/sys/atomicwriter"

	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

const (
	// Name is the file's, in the state directory.
	Name = "state.json"
	// damagedSuffix marks the last file that was set aside.
	damagedSuffix = ".damaged"
	// draftPrefix starts the name under which package atomicwriter writes the next file.
	draftPrefix = ".tmp-" + Name
)

// Fault is something wrong with the file, in words for its owner.
type Fault struct {
	Summary, Advice string
	// Untouchable is set if the file may be of value to someone else, so that nothing may be saved over it.
	Untouchable bool
}

// Path returns the file of a state directory.
func Path(directory string) string { return filepath.Join(directory, Name) }

// Load returns what a state directory holds, which is nothing at the first start or after a fault.
// It sets a damaged file aside.
func Load(directory string) (inventory.Inventory, *Fault) {
	path := Path(directory)
	data, err := read(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return inventory.Inventory{}, nil
	case errors.Is(err, syscall.ENOTDIR):
		return untouchable(fmt.Sprintf("The state directory %s is not a folder.", directory), "Set state_dir to a folder, and restart the gateway.")
	case err != nil:
		return untouchable(fmt.Sprintf("The state file %s cannot be read: %v.", path, cause(err)),
			"Give it and its folder to the user that runs the gateway, or delete it, and restart the gateway.")
	}
	all, err := decode(data)
	if err == nil {
		return all, nil
	}
	if newer, ok := errors.AsType[newerFormat](err); ok {
		return untouchable(fmt.Sprintf("The state file %s %v.", path, newer),
			"A later release wrote it. Install that release again, or delete the file and restart the gateway.")
	}
	if renameErr := os.Rename(path, path+damagedSuffix); renameErr != nil {
		return untouchable(fmt.Sprintf("The state file %s is damaged (%v), and cannot be set aside: %v.", path, err, cause(renameErr)),
			"Delete it, and restart the gateway.")
	}
	return inventory.Inventory{}, &Fault{
		Summary: status.Printable(fmt.Sprintf("The state file was damaged (%v), and is set aside as %s.", err, path+damagedSuffix)),
		Advice:  "The gateway learns the layout anew, so check this once that every board is listed. If it happens again, the SD card may be failing.",
	}
}

func untouchable(summary, advice string) (inventory.Inventory, *Fault) {
	return inventory.Inventory{}, &Fault{
		Summary: status.Printable(summary + " It is left as it is, and the layout is not remembered."),
		Advice:  advice + " Routing is not affected.", Untouchable: true,
	}
}

// read stops just past the limit.
func read(path string) ([]byte, error) {
	// Opening a pipe would wait for a writer.
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return io.ReadAll(io.LimitReader(file, limits.StateFileBytes+1))
}

// Save replaces the file, and makes its directory if need be. After a fault the old file is still there.
func Save(directory string, all inventory.Inventory) *Fault {
	err := write(directory, all)
	if err == nil {
		return nil
	}
	advice := "Check the disk, and state_dir in the configuration."
	switch {
	case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT):
		advice = "Make room on that disk."
	case errors.Is(err, syscall.EROFS), errors.Is(err, fs.ErrPermission):
		advice = "Set state_dir to a folder that the gateway may write in; the packaged service may write only in /var/lib/lcbgwd. " +
			`If the disk is read-only on purpose, set state_dir = "".`
	}
	return &Fault{
		Summary: status.Printable(fmt.Sprintf("The state file %s cannot be written: %v. Changes to the layout are not remembered.", Path(directory), cause(err))),
		Advice:  advice + " The gateway keeps trying, and routing is not affected.",
	}
}

func write(directory string, all inventory.Inventory) error {
	data, err := encode(all)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(directory, 0o755); err != nil {
		return err
	}
	removeDrafts(directory)
	if err := atomicwriter.WriteFile(Path(directory), data, 0o644); err != nil {
		return err
	}
	// The new name is on the disk only once its folder is. Some systems cannot say so, and do it by themselves.
	if folder, err := os.Open(directory); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
	return nil
}

// removeDrafts clears up after a run that was cut off while it wrote. A draft that stays does no harm.
func removeDrafts(directory string) {
	entries, _ := os.ReadDir(directory)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), draftPrefix) {
			_ = os.Remove(filepath.Join(directory, entry.Name()))
		}
	}
}

// cause leaves out the system call and the path, which may be a draft's.
func cause(err error) error {
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		return errno
	}
	return err
}
