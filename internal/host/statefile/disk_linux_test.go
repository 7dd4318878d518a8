package statefile

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// inOwnMounts runs the calling test again where it can mount a disk that nothing else sees. It
// reports whether this is that run.
func inOwnMounts(t *testing.T) bool {
	const variable = "STATEFILE_TEST_MOUNTS"
	if os.Getenv(variable) != "" {
		return true
	}
	if os.Geteuid() != 0 || os.Getenv("LCBGWD_TEST_EXEC") != "" {
		t.Skip("mounting a disk needs root, and no emulator")
	}
	again := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	again.Env, again.SysProcAttr = append(os.Environ(), variable+"=1"), &syscall.SysProcAttr{Unshareflags: syscall.CLONE_NEWNS}
	output, err := again.CombinedOutput()
	if again.Process == nil {
		t.Skip("no mount namespace:", err)
	}
	if err != nil {
		t.Errorf("%v:\n%s", err, output)
	}
	return false
}

func TestAFullOrReadOnlyDiskKeepsTheOldFile(t *testing.T) {
	if !inOwnMounts(t) {
		return
	}
	directory := t.TempDir()
	mount := func(flags uintptr) {
		if err := syscall.Mount("tmpfs", directory, "tmpfs", flags, "size=128k"); err != nil {
			t.Fatal(err)
		}
	}
	mount(0)
	defer func() { _ = syscall.Unmount(directory, 0) }()
	if fault := Save(directory, sampleHolds); fault != nil {
		t.Fatal(fault)
	}
	expectRefusal := func(summary, advice string) {
		t.Helper()
		fault := Save(directory, layout(20_000, 0))
		if fault == nil || !strings.Contains(fault.Summary, summary) || !strings.Contains(fault.Advice, advice) {
			t.Errorf("the fault is %+v", fault)
		}
		expectFiles(t, directory, Name)
		expectLoaded(t, directory, sampleHolds)
	}
	expectRefusal("no space left on device", "Make room")
	mount(syscall.MS_REMOUNT | syscall.MS_RDONLY)
	expectRefusal("read-only file system", "state_dir")

	mount(syscall.MS_REMOUNT)
	if err := os.Truncate(Path(directory), 100); err != nil {
		t.Fatal(err)
	}
	mount(syscall.MS_REMOUNT | syscall.MS_RDONLY)
	if _, fault := Load(directory); fault == nil || !fault.Untouchable || !strings.Contains(fault.Summary, "cannot be set aside: read-only") {
		t.Errorf("the fault is %+v", fault)
	}
}
