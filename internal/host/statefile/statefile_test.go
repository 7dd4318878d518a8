package statefile

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// sampleHolds is the content of testdata/format-1.json. Owners have such files, so neither may ever change.
var sampleHolds = inventory.Inventory{
	Boards: []inventory.Board{{
		ID: 0x0501_0101_2201, Kind: status.NodeFull, Listed: true,
		Info: olcb.NodeInfo{
			UserName: `Bahnhof Süd, "Gleis 1"`, UserDescription: "Under the yard throat",
			Manufacturer: "Example Boards", Model: "IO-16", HardwareVersion: "rev C", SoftwareVersion: "1.4",
		},
		Place: inventory.Place{Segment: "main", Kind: status.LinkCAN, Link: "can0"},
		Events: inventory.Events{
			Produces:       []olcb.EventID{0x0501_0101_2201_0000, 0x0501_0101_2201_0001},
			Consumes:       []olcb.EventID{0x0100_0000_0000_FFFD, 0x0501_0101_2202_0000},
			ProducesRanges: []olcb.EventID{0x0501_0101_2201_01FF},
			ConsumesRanges: []olcb.EventID{0x0101_0000_0100_0000},
		},
	}, {
		ID: 0x0501_0101_2202, Kind: status.NodeSimple, AbsentFor: 135 * time.Minute,
		Place:  inventory.Place{Segment: "yard", Kind: status.LinkGridConnectClient, Link: "192.168.1.40"},
		Events: inventory.Events{Produces: []olcb.EventID{0x0501_0101_2202_0000}},
	}},
	Gateways: []inventory.Gateway{{ID: 0x0900_0D12_3456, Name: "Harbour group", Page: "http://harbour.local:12020/"}},
	Proxies:  []inventory.Proxy{{Segment: "yard", Node: 0x0501_0101_2201, Alias: 0x0A7}},
	Visitors: []olcb.NodeID{0x0201_12FE_056C},
}

func content(t testing.TB, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func sample(t testing.TB) string { return content(t, "testdata/format-1.json") }

func directoryWith(t testing.TB, text string) string {
	t.Helper()
	directory := t.TempDir()
	if err := os.WriteFile(Path(directory), []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return directory
}

func expectLoaded(t *testing.T, directory string, want inventory.Inventory) {
	t.Helper()
	got, fault := Load(directory)
	// As text, so that no field is left to the Equal under test.
	if diff := cmp.Diff(fmt.Sprintf("%+v", want), fmt.Sprintf("%+v", got)); diff != "" || fault != nil {
		t.Errorf("fault %+v, and (-want +got):\n%s", fault, diff)
	}
}

func expectFiles(t *testing.T, directory string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(directory)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("the directory has %q (%v), want %q", got, err, want)
	}
}

// layout has boards of 500 events each. Each generation has other names.
func layout(events, generation int) (all inventory.Inventory) {
	for i := range events / 500 {
		b := inventory.Board{
			ID: 0x0501_0101_0000 + olcb.NodeID(i), Kind: status.NodeFull, Listed: true,
			Info:  olcb.NodeInfo{UserName: fmt.Sprint(generation), Model: "IO-16"},
			Place: inventory.Place{Segment: "main", Kind: status.LinkCAN, Link: "can0"},
		}
		for n := range olcb.EventID(250) {
			b.Events.Produces = append(b.Events.Produces, olcb.EventID(b.ID)<<16+n)
			b.Events.Consumes = append(b.Events.Consumes, olcb.EventID(b.ID+1)<<16+n)
		}
		all.Boards = append(all.Boards, b)
	}
	return all
}

func TestAFileOfFormat1OpensWhole(t *testing.T) {
	text := sample(t)
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	for name, text := range map[string]string{
		"as written":            text,
		"saved by Notepad":      "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		"saved as UTF-16":       wide,
		"with a field to come":  strings.Replace(text, `"boards"`, `"signals": [{"id": 1}], "boards"`, 1),
		"with events unordered": strings.Replace(text, "0501010122010000 0501010122010001", "0501010122010001 0501010122010000 0501010122010001", 1),
	} {
		t.Run(name, func(t *testing.T) { expectLoaded(t, directoryWith(t, text), sampleHolds) })
	}
}

func TestTheFirstSaveMakesTheDirectoryAndOneFile(t *testing.T) {
	directory := filepath.Join(t.TempDir(), "var", "lcbgwd")
	expectLoaded(t, directory, inventory.Inventory{})
	if fault := Save(directory, sampleHolds); fault != nil {
		t.Fatal(fault)
	}
	expectFiles(t, directory, Name)
	expectLoaded(t, directory, sampleHolds)
	if text := content(t, Path(directory)); !opening.MatchString(strings.Replace(text, `"format": 1`, `"format": 2`, 1)) {
		t.Errorf("an earlier release would not find the version of a later one in %.40q", text)
	}
}

func TestADamagedFileIsSetAsideAndSaysWhy(t *testing.T) {
	text := sample(t)
	edited := func(old, new string) string { return strings.Replace(text, old, new, 1) }
	for _, c := range []struct{ text, reason string }{
		{"", "it is empty"},
		{strings.Repeat("\x00", 4096), "it is not text"},
		{text[:300], "line 13: unexpected end"},
		{text + "}", "line 51: invalid character"},
		{edited("ü", "\xfc"), "line 6 is not UTF-8"},
		{"[1]", "line 1: the file cannot be this array"},
		{"{}", "no format version"},
		{edited(`"format": 1`, `"format": -1`), "no format version"},
		{edited("22.02", "22.0G"), `"05.01.01.01.22.0G" is not a node ID`},
		{edited("22.02", "22.01"), "05.01.01.01.22.01 is there twice"},
		{edited("0501010122010001", "050101012201001"), `"050101012201001" is not an event ID`},
		{edited("0A7", "10A7"), `"10A7" is not an alias`},
		{edited("0A7", "000"), "a proxy lacks its node or its alias"},
		{edited(`"segment": "main",`, ""), "a board lacks its ID or its segment"},
		{edited(`"id": "09.00.0D.12.34.56",`, ""), "a gateway lacks its ID"},
		{edited("135", "-135"), "absent_minutes cannot be this number"},
		{edited(`"visitors": [`, `"visitors": [`+strings.Repeat(`"02.01.12.00.00.01",`, limits.RememberedNodes)), "4097 visitors, and the limit is 4096"},
	} {
		directory := directoryWith(t, c.text)
		got, fault := Load(directory)
		if fault == nil || fault.Untouchable || !strings.Contains(fault.Summary, c.reason) || !got.Equal(inventory.Inventory{}) {
			t.Errorf("for %q the fault is %+v, with %d boards", c.reason, fault, len(got.Boards))
			continue
		}
		expectFiles(t, directory, "state.json.damaged")
		if content(t, Path(directory)+".damaged") != c.text {
			t.Errorf("for %q the file that was set aside has changed", c.reason)
		}
	}
}

func TestANewerFormatIsLeftUntouchedWhateverItHolds(t *testing.T) {
	for _, text := range []string{
		strings.Replace(sample(t), `"format": 1`, `"format": 2`, 1),
		`{"boards": {"05.01.01.01.22.01": 1}, "format": 2}`,
		`{"boards": [{"id": "x"}], "format": 2}`,
		"{\"format\": 2}\n\x00\x1f\x8b and no JSON",
	} {
		directory := directoryWith(t, text)
		_, fault := Load(directory)
		if fault == nil || !fault.Untouchable || !strings.Contains(fault.Summary, "has format 2") || content(t, Path(directory)) != text {
			t.Errorf("for %.50q the fault is %+v", text, fault)
		}
	}
}

func TestAFileOfAnySizeIsReadOnlyUpToTheLimit(t *testing.T) {
	for text, want := range map[string]string{`{"format":1,`: "larger than 32 MiB", `{"format":2,`: "has format 2"} {
		directory := directoryWith(t, text)
		if err := os.Truncate(Path(directory), 1<<30); err != nil {
			t.Fatal(err)
		}
		if _, fault := Load(directory); fault == nil || !strings.Contains(fault.Summary, want) {
			t.Errorf("for %s the fault is %+v", text, fault)
		}
	}
}

func TestWhatIsNoFileIsLeftUntouched(t *testing.T) {
	directory := t.TempDir()
	if err := os.Mkdir(Path(directory), 0o755); err != nil {
		t.Fatal(err)
	}
	if _, fault := Load(directory); fault == nil || !fault.Untouchable || !strings.Contains(fault.Summary, "not a regular file") {
		t.Errorf("the fault is %+v", fault)
	}
	expectFiles(t, directory, Name)
}

func TestAStateDirectoryThatIsAFileIsNamedAsSuch(t *testing.T) {
	if _, fault := Load(Path(directoryWith(t, "{}"))); fault == nil || !fault.Untouchable || !strings.Contains(fault.Summary, "is not a folder") {
		t.Errorf("the fault is %+v", fault)
	}
}

func TestTextOfTheFileIsMadeFitToShow(t *testing.T) {
	all, _ := Load(directoryWith(t, strings.Replace(sample(t), "IO-16", `\u001b[2J`+strings.Repeat("x", 5000), 1)))
	if model := all.Boards[0].Info.Model; model != "\uFFFD[2J"+strings.Repeat("x", 1020) {
		t.Errorf("the model has %d bytes, and starts %.10q", len(model), model)
	}
}

func TestWhatCouldNotBeReadAgainIsNotSaved(t *testing.T) {
	directory := directoryWith(t, sample(t))
	if fault := Save(directory, layout(263_000, 0)); fault == nil || !strings.Contains(fault.Summary, "263000 events, and the limit is 262144") {
		t.Errorf("the fault is %+v", fault)
	}
	expectLoaded(t, directory, sampleHolds)
}

const writerVariable, killedEvents = "STATEFILE_TEST_WRITER", 2000

// TestMain turns into a process that saves for ever, if a test asks for that.
func TestMain(m *testing.M) {
	directory := os.Getenv(writerVariable)
	for generation := 0; directory != ""; generation++ {
		if fault := Save(directory, layout(killedEvents, generation)); fault != nil {
			panic(fault.Summary)
		}
		fmt.Println(generation)
	}
	os.Exit(m.Run())
}

func TestAKillAtAnyMomentOfWritingLeavesAWholeFile(t *testing.T) {
	directory, random := t.TempDir(), rand.New(rand.NewPCG(1, 2))
	for range 10 {
		command := append(strings.Fields(os.Getenv("LCBGWD_TEST_EXEC")), os.Args[0])
		writer := exec.Command(command[0], command[1:]...)
		writer.Env = append(os.Environ(), writerVariable+"="+directory)
		output, _ := writer.StdoutPipe()
		if err := writer.Start(); err != nil {
			t.Fatal(err)
		}
		lines, saved := bufio.NewScanner(output), 0
		if !lines.Scan() {
			t.Fatal("the writer saved nothing")
		}
		time.Sleep(time.Duration(random.IntN(10_000)) * time.Microsecond)
		_ = writer.Process.Kill()
		for lines.Scan() {
			saved++
		}
		_ = writer.Wait()
		got, fault := Load(directory)
		if fault != nil || (!got.Equal(layout(killedEvents, saved)) && !got.Equal(layout(killedEvents, saved+1))) {
			t.Fatalf("after save %d the fault is %+v, and the file has %d boards", saved, fault, len(got.Boards))
		}
	}
	if fault := Save(directory, sampleHolds); fault != nil {
		t.Fatal(fault)
	}
	expectFiles(t, directory, Name)
}

func FuzzWhatIsReadCanBeSavedAndReadAgain(f *testing.F) {
	f.Add([]byte(sample(f)))
	f.Fuzz(func(t *testing.T, data []byte) {
		first, err := decode(data)
		if err != nil {
			return
		}
		data, err = encode(first)
		if err != nil {
			t.Fatal(err)
		}
		if second, err := decode(data); err != nil || !first.Equal(second) {
			t.Errorf("%v, and (-first +second):\n%s", err, cmp.Diff(first, second))
		}
	})
}
