package main

import (
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"syscall"
	"testing"
	"time"

	"lcbgwd/internal/host/statefile"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// absentBoards returns a state directory with boards of 200 events, which are named by their IDs from 1.
func absentBoards(t *testing.T, count int) (directory string) {
	var all inventory.Inventory
	for id := olcb.NodeID(1); len(all.Boards) < count; id++ {
		b := inventory.Board{
			ID: id, Info: olcb.NodeInfo{UserName: fmt.Sprint("Yard ", uint64(id))}, Listed: true,
			Place: inventory.Place{Segment: "main", Kind: status.LinkGridConnectClient, Link: "127.0.0.1"},
		}
		for n := range olcb.EventID(200) {
			b.Events.Consumes = append(b.Events.Consumes, olcb.EventID(id)<<16+n)
		}
		all.Boards = append(all.Boards, b)
	}
	directory = t.TempDir()
	if fault := statefile.Save(directory, all); fault != nil {
		t.Fatal(fault)
	}
	return directory
}

func TestSystemdsStateDirectoryIsUsedUnlessTheFileDeclinesIt(t *testing.T) {
	t.Setenv("STATE_DIRECTORY", absentBoards(t, 2)+":/another")
	h := startHub(t, configFile(t, hubPorts))
	if got := h.ask("forget", "yard", "1").stdout; got != "Forgot Yard 1 (00.00.00.00.00.01).\n" {
		t.Errorf("forget prints %q", got)
	}
	h.signal(syscall.SIGKILL)

	h = startHub(t, configFile(t, hubPorts))
	if got := h.ask("status").stdout; strings.Contains(got, "Yard 1") || !strings.Contains(got, "SILENT, not since the start  Yard 2") {
		t.Errorf("status prints:\n%s", got)
	}
	h = startHub(t, configFile(t, "state_dir = \"\"\n"+hubPorts))
	runToEnd(t, "forget", "00.00.00.00.00.02", "--url", h.http).expectRefusal(t, 1, "knows no such node")
}

func TestADaemonThatIsKilledWhileItWritesFindsAWholeFile(t *testing.T) {
	t.Parallel()
	const count = 50
	directory, random := absentBoards(t, count), rand.New(rand.NewPCG(1, 2))
	file, left := configFile(t, fmt.Sprintf("state_dir = %q\n", directory)+hubPorts), count
	for id := range olcb.NodeID(10) {
		h := startHub(t, file)
		// Forgetting is what makes it write at once.
		request := must(net.Dial("tcp", h.http))(t)
		fmt.Fprintf(request, "DELETE /api/nodes/%v HTTP/1.0\r\n\r\n", id+1)
		time.Sleep(time.Duration(random.IntN(10_000)) * time.Microsecond)
		h.signal(syscall.SIGKILL)
		_ = h.Wait()
		request.Close()
		all, fault := statefile.Load(directory)
		if fault != nil || (len(all.Boards) != left && len(all.Boards) != left-1) || all.Boards[len(all.Boards)-1].Events.Count() != 200 {
			t.Fatalf("of %d boards %d are left, and the fault is %+v", left, len(all.Boards), fault)
		}
		left = len(all.Boards)
	}
}
