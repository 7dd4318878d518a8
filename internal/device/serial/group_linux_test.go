package serial

import (
	"os"
	"os/user"
	"path/filepath"
	"strconv"
	"testing"
)

func TestADevicesGroupIsNamedOnlyIfItsMembersMayUseIt(t *testing.T) {
	device := filepath.Join(t.TempDir(), "adapter")
	if err := os.WriteFile(device, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for mode, named := range map[os.FileMode]bool{0o660: true, 0o640: false, 0o600: false} {
		if err := os.Chmod(device, mode); err != nil {
			t.Fatal(err)
		}
		want := ""
		if named {
			want = strconv.Itoa(os.Getegid())
			if group, err := user.LookupGroupId(want); err == nil {
				want = group.Name
			}
		}
		if got := Group(device); got != want {
			t.Errorf("with mode %v the group is %q, want %q", mode, got, want)
		}
	}
}
