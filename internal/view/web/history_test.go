package web

import (
	"archive/zip"
	"encoding/json"
	"io"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/view/monitor"
	"lcbgwd/olcb"
)

// past returns the history's opening line, and the serial numbers of the rest.
func (f *fixture) past(query string) (start monitor.Entry, serials []monitor.Serial) {
	f.Helper()
	a := f.request(http.MethodGet, "/api/history"+query)
	for line := range strings.Lines(f.text(a)) {
		var entry monitor.Entry
		if err := json.Unmarshal([]byte(line), &entry); err != nil {
			f.Fatalf("%d %s: %v", a.code, line, err)
		}
		if entry.Type == monitor.EntryStart {
			start = entry
		} else {
			serials = append(serials, entry.Serial)
		}
	}
	return start, serials
}

func TestHistoryHasWhatPassedBeforeAnyoneLooked(t *testing.T) {
	withServer(t, func(f *fixture) {
		for second, segment := range []string{"main", "yard", "main", "yard", "main"} {
			message := olcb.Message{MTI: olcb.EventReport, Source: panel + olcb.NodeID(second/4), Data: olcb.EventID(second).Append(nil)}
			f.locked(func() { f.history.Message(time.Unix(int64(second), 0), segment, "can0", message) })
		}
		f.frame("yard", can.Frame{ID: 0x10700111, IsExtended: true})
		for query, want := range map[string][]monitor.Serial{
			"":                                   {1, 2, 3, 4, 5},
			"?segment=yard":                      {2, 4},
			"?node=050101018C02":                 {5},
			"?event=0000000000000002":            {3},
			"?search=PANEL+-yard":                {1, 3},
			"?last=2":                            {4, 5},
			"?until=1970-01-01T00:00:02Z&last=2": {2, 3},
			"?after=1970-01-01T01:00:02+01:00&first=1": {4},
			"?raw=true&search=alias+map":               nil,
			"?raw=true&search=reserve+10700111":        {1},
		} {
			if _, got := f.past(query); !slices.Equal(got, want) {
				f.Errorf("%s: got %v, want %v", query, got, want)
			}
		}
		if start, _ := f.past("?last=2"); start.Serial != 4 || !start.More || start.Time.Unix() != 3 || start.StartedAt.IsZero() {
			f.Errorf("the last two start with %+v", start)
		}
		if start, _ := f.past(""); start.Serial != 1 || start.More || start.Time.Unix() != 0 {
			f.Errorf("all start with %+v", start)
		}
	})
}

func TestStuckDownloadsAreBoundedAndEnd(t *testing.T) {
	withServer(t, func(f *fixture) {
		for event := range olcb.EventID(1000) {
			f.event("main", panel, event)
		}
		var stuck answer
		for range limits.Downloads {
			stuck = f.request(http.MethodGet, "/api/history")
		}
		synctest.Wait()
		if a := f.request(http.MethodGet, "/api/report"); a.code != http.StatusServiceUnavailable || !strings.Contains(f.text(a), "try again") {
			f.Errorf("one too many got %d", a.code)
		}
		pass(writeTimeout)
		if _, serials := f.past(""); len(serials) != 1000 {
			f.Errorf("got %d afterwards", len(serials))
		}
		if _, err := io.ReadAll(stuck.body); err == nil {
			f.Error("a reply that was cut short looks whole")
		}
	})
}

func TestReportSaysWhatIsInIt(t *testing.T) {
	withServer(t, func(f *fixture) {
		f.event("main", panel, 0x0100_0000_0000_FFFD)
		f.frame("../main", can.Frame{ID: 0x195B4123, IsExtended: true, Length: 2, Data: can.Data{1, 2}})
		f.frame("yard", can.Frame{ID: 0x23, IsRemote: true})
		a := f.request(http.MethodGet, "/api/report")
		body := f.text(a)
		archive, err := zip.NewReader(strings.NewReader(body), int64(len(body)))
		if err != nil || !strings.HasPrefix(a.header.Get("Content-Disposition"), `attachment; filename="lcbgwd-report-`) {
			f.Fatalf("%v, with %v", err, a.header)
		}
		want := map[string]string{
			"README.txt": "The gateway sees no problem.", "version.txt": "lcbgwd 1.2.3\n", "settings.txt": "name = \"Basement\"\n",
			"status.json": `"node_id": "05.01.01.01.8C.00"`, "nodes.json": "null", "controllers.json": `"segment": "yard"`,
			"events.csv": "01.00.00.00.00.00.FF.FD,,emergency stop,05.01.01.01.8C.01,,1,",
			"log.txt":    "a line\n", "messages.txt": "Event: 01.00.00.00.00.00.FF.FD (emergency stop)\n",
			"frames.log": " ../main 195B4123#0102\n", "gridconnect-1-_main.txt": ":X195B4123N0102;\n", "gridconnect-2-yard.txt": ":S023R;\n",
		}
		readme, _ := fs.ReadFile(archive, "README.txt")
		for name, part := range want {
			content, err := fs.ReadFile(archive, name)
			if !strings.Contains(string(content), part) || (strings.HasPrefix(name, "grid") && string(content) != part) {
				f.Errorf("%s is %q (%v), want %q", name, content, err, part)
			}
			if name != "README.txt" && !strings.Contains(string(readme), name) {
				f.Errorf("the README does not name %s", name)
			}
		}
		if len(archive.File) != len(want) {
			f.Errorf("the report has %d files", len(archive.File))
		}
	})
}
