package gateway

import (
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"lcbgwd/internal/host/statefile"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

func remembering(directory string) Settings {
	settings := twoSegments()
	settings.StateDir = directory
	return settings
}

func (g *running) request(method, path string) (code int, body string) {
	g.t.Helper()
	request, err := http.NewRequest(method, "http://"+g.address("http")+path, nil)
	must(g.t, err)
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	must(g.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	must(g.t, err)
	return response.StatusCode, string(text)
}

func TestABoardIsRememberedThroughAStopUntilItIsForgotten(t *testing.T) {
	t.Parallel()
	settings := remembering(t.TempDir())
	g := start(t, settings)
	yard := g.dial("yard")
	g.dial("main").send(nodeA + ":X194C7AAAN02000000000A0001;")
	yard.until("^:X194C7...N02000000000A0001;")
	g.Close()

	g = start(t, settings)
	_, events := g.request("GET", "/api/events")
	if st := g.status(); st.SilentNodes != 1 || !st.Events.Complete || !strings.Contains(events, `"consumers":["02.00.00.00.00.0A"]`) {
		t.Errorf("%d nodes are silent, and the events are %s", st.SilentNodes, events)
	}
	code, text := g.request("DELETE", "/api/nodes/02.00.00.00.00.0A")
	saved, err := os.ReadFile(statefile.Path(settings.StateDir))
	if code != http.StatusOK || text != "Forgot 02.00.00.00.00.0A.\n" || g.status().Nodes != 1 || err != nil || strings.Contains(string(saved), "00.0A") {
		t.Errorf("%d %q, and the file has %s (%v)", code, text, saved, err)
	}
}

func TestNoFaultOfTheStateFileStopsRouting(t *testing.T) {
	t.Parallel()
	for content, want := range map[string]string{`{"format": 1, "boa`: "is set aside", `{"format": 2}`: "has format 2"} {
		directory := t.TempDir()
		must(t, os.WriteFile(statefile.Path(directory), []byte(content), 0o600))
		g := start(t, remembering(directory))
		listener := g.dial("main")
		g.dial("main").send(":X195B4AAAN02000000000A0001;")
		listener.until("^:X195B4AAAN02000000000A0001;")
		if problems := g.status().Problems; len(problems) != 1 || problems[0].Kind != status.ProblemStateFile || !strings.Contains(problems[0].Summary, want) {
			t.Errorf("the problems are %+v", problems)
		}
		g.Close()
		kept, _ := filepath.Glob(filepath.Join(directory, "state.json*"))
		if text, _ := os.ReadFile(kept[len(kept)-1]); string(text) != content {
			t.Errorf("%q has become %q", content, text)
		}
	}
}

func TestANewStateDirNeedsARestart(t *testing.T) {
	t.Parallel()
	g := start(t, twoSegments())
	must(t, g.reloadWith(remembering(t.TempDir())))
	g.awaitLog("state_dir has changed, which needs a restart")
}

// BenchmarkStartWith100000Events is from Start until the table has the events of 200 boards.
func BenchmarkStartWith100000Events(b *testing.B) {
	var all inventory.Inventory
	for id := olcb.NodeID(0x0501_0101_0000); len(all.Boards) < 200; id++ {
		board := inventory.Board{
			ID: id, Info: olcb.NodeInfo{UserName: "Board " + id.String()}, Kind: status.NodeFull, Listed: true,
			Place: inventory.Place{Segment: "main", Kind: status.LinkGridConnectClient, Link: "192.0.2.1"},
		}
		for n := range olcb.EventID(250) {
			board.Events.Produces = append(board.Events.Produces, olcb.EventID(id)<<16+n)
			board.Events.Consumes = append(board.Events.Consumes, olcb.EventID(id+1)<<16+n)
		}
		all.Boards = append(all.Boards, board)
	}
	settings := remembering(b.TempDir())
	if fault := statefile.Save(settings.StateDir, all); fault != nil {
		b.Fatal(fault)
	}
	for b.Loop() {
		g, err := Start(settings, Options{})
		must(b, err)
		b.StopTimer()
		if listed := (view{g}).Status().Events.NodesListed; listed != len(all.Boards) {
			b.Fatalf("%d boards have their events", listed)
		}
		g.Close()
		b.StartTimer()
	}
	file, err := os.Stat(statefile.Path(settings.StateDir))
	must(b, err)
	b.ReportMetric(float64(file.Size())/1e6, "file-MB")
}
