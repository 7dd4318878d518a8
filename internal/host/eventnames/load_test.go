package eventnames

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// ids spells out the event IDs that the tests write as @1 to @9.
var ids = strings.NewReplacer("@", "05.01.01.01.8C.01.00.0")

func listed(names Names) (list []string) {
	for _, event := range names.Ordered() {
		list = append(list, strings.Replace(event.String(), ids.Replace("@"), "@", 1)+" "+names.Name(event))
	}
	return list
}

func xmlOf(entries string) string {
	return "<eventNameStore><names>\n" + entries + "</names></eventNameStore>"
}

func entry(id, name string) string {
	return "<entry><eventID>" + id + "</eventID><name>" + name + "</name></entry>\n"
}

func TestFilesInJMRIsFormats(t *testing.T) {
	want := []string{`@2 Block 9, "Süd" & <yard>`, "@1 Block 10 occupied", "01.01.00.00.01.00.00.00 Fast clock"}
	for _, file := range []string{"testdata/eventNames.xml", "testdata/eventtable.csv"} {
		names, warnings, err := Load(file)
		if diff := cmp.Diff(want, listed(names)); diff != "" || warnings != nil || err != nil {
			t.Errorf("%s: %q, %v\n%s", file, warnings, err, diff)
		}
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(ids.Replace("@1\tNord\r\n@2\tSüd\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	for name, file := range map[string]string{
		"no header":           "@1,Nord\n@2,Süd",
		"Excel in Germany":    "\ufeffsep=;\r\nEreignis;Bezeichnung\r\n@1;Nord\r\n;\r\n@2;Süd\r\n",
		"Unicode text":        wide,
		"names first":         "Nord,@1\nSüd,@2\n",
		"title and notes":     "Club layout 2030,,\n\nNo.,Node name,Event ID,Note,Event name\n1,A,@1,x,Nord\n# spare\n2,B,@2,y,Süd\n",
		"joined files":        "id,name\n@1,Nord\n\ufeffid,name\n@2,Süd\n",
		"spaces and quotes":   " @1 , \"Nord\"\n\"@2\",Süd\u00a0\n",
		"cells kept as text":  "'050101018C010001,Nord\n\"=\"\"050101018c010002\"\"\",Süd\n",
		"a cell of two lines": "@1,Nord,\"one\ntwo\"\n@2,Süd\n",
		"Latin-1 XML":         `<?xml version="1.0" encoding="ISO-8859-1"?>` + xmlOf(entry("@1", "Nord")+entry(" @2 ", "S\xfcd")),
	} {
		names, warnings, err := parse("f", []byte(ids.Replace(file)))
		if got := listed(names); !slices.Equal(got, []string{"@1 Nord", "@2 Süd"}) || warnings != nil || err != nil {
			t.Errorf("%s: got %q, %q, %v", name, got, warnings, err)
		}
	}
}

func TestBadRowIsAWarningWithItsLine(t *testing.T) {
	for _, test := range []struct{ file, warning string }{
		{"id,name\n05.01,Short\n@1,A\n@2,B", `f:2: event ID "05.01" has 2 bytes and needs 8`},
		{"05.01,Short\n@1,A\n@2,B", `f:1: event ID "05.01"`},
		{"@1,A,\"x\ny\"\n,Lost\n@2,B", `f:3: the name "Lost" has no event ID`},
		{"@1,A\n5.0101E+14,Number\n@2,B", "f:2: a spreadsheet has turned"},
		{"@1,A\n@1,Again\n@2,B", `f:2: 05.01.01.01.8C.01.00.01 is named "A" already`},
		{"@1,A\n@3,\"Open\n@2,B", "f:2: a quote is not closed"},
		{"@1,A\n@3,\"Open\n@2,B,12\"\n", "f:2: a quote is not closed"},
		{"@1,A\n,,@3,Shifted\n@2,B", "f:2: the event ID is in another column"},
		{"@1,A\n@3," + strings.Repeat("x", limits.EventNameBytes+1) + "\n@2,B", "f:2: the name has 257 bytes"},
		{"@1,A\n@3" + strings.Repeat(",", longestRow) + "\n@2,B", "f:2: the row is longer"},
		{"@1,A\n@2,B,S\xfcd", "f:2: is not UTF-8"},
		{xmlOf(entry("@1", "A") + entry("zz", "C") + entry("@2", "B")), `f:3: event ID "zz"`},
		{"<eventNameStore>\n" + entry("@1", "A") + entry("@2", "B") + "<entry><eventID>05.", "f:4: the XML is damaged: unexpected EOF"},
		{xmlOf(entry("@1", "A") + entry("@2", "B") + strings.Repeat("<a>", 100_000)), "f:4: the XML is damaged: elements are nested more than 16 deep"},
	} {
		names, warnings, err := parse("f", []byte(ids.Replace(test.file)))
		if got := listed(names); !slices.Equal(got, []string{"@1 A", "@2 B"}) || err != nil || len(warnings) != 1 || !strings.HasPrefix(warnings[0], test.warning) {
			t.Errorf("%.80q: got %q, %q, %v; want the warning %q", test.file, got, warnings, err, test.warning)
		}
	}
}

func TestFileWithoutNamesIsAWarning(t *testing.T) {
	for _, file := range []string{xmlOf(""), ids.Replace("Event ID,Event Name,Paths\n@1,,Port 1\n")} {
		if names, warnings, err := parse("f", []byte(file)); listed(names) != nil || len(warnings) != 1 || err != nil {
			t.Errorf("%q: got %q, %q, %v", file, listed(names), warnings, err)
		}
	}
}

func TestNamesStayOneLineOfText(t *testing.T) {
	names, warnings, err := parse("f", []byte(ids.Replace("@1,\"a\nb\x1b[2J\"\n@2,'=1+1\n@3,Radius 24\" curve\n")))
	if got := listed(names); !slices.Equal(got, []string{"@2 =1+1", "@1 a b\uFFFD[2J", `@3 Radius 24" curve`}) || warnings != nil || err != nil {
		t.Errorf("got %q, %q, %v", got, warnings, err)
	}
}

func TestFileThatGivesNothingIsAnError(t *testing.T) {
	folder := t.TempDir()
	for content, want := range map[string]string{
		"": "is empty",
		"Event ID,Producer Node,Producer Node Name\n@1,05.01.01.01.8C.01,Detector": "no column of event IDs",
		"a,b\nc,d\n":       "no column of event IDs",
		"PK\x03\x04\x00":   "save the sheet as CSV",
		"\x89PNG\r\n\x00":  "not plain text",
		"<layout-config/>": "starts with <layout-config>",
		`<!DOCTYPE x [<!ENTITY a "b">]>` + xmlOf(entry("@1", "&a;")): "line 2: the XML is damaged",
	} {
		path := filepath.Join(folder, "names")
		if err := os.WriteFile(path, []byte(ids.Replace(content)), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, _, err := Load(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", content, err, want)
		}
	}
	large := filepath.Join(folder, "names")
	if err := os.Truncate(large, limits.EventNamesBytes+1); err != nil {
		t.Fatal(err)
	}
	for path, want := range map[string]string{
		large: "is over 32 MiB", folder: "not a plain file", "testdata/absent": "check the path", "/home/nobody/absent": "cannot see into /home",
	} {
		if _, _, err := Load(path); err == nil || !strings.HasPrefix(err.Error(), path+": ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", path, err, want)
		}
	}
}

func TestNamesAndWarningsAreBounded(t *testing.T) {
	if testing.Short() {
		t.Skip("it is slow under the race detector or an emulator")
	}
	var file strings.Builder
	for event := range olcb.EventID(limits.EventNames + 1) {
		fmt.Fprintf(&file, "%s,Name\n", event)
		if event < 25 {
			file.WriteString("1,Bad\n")
		}
	}
	names, warnings, err := parse("f", []byte(file.String()))
	if err != nil || len(names.Ordered()) != limits.EventNames || len(warnings) != mostWarnings+2 ||
		!strings.Contains(warnings[0], "more than 131072 names") || !strings.Contains(warnings[mostWarnings+1], "15 more warnings") {
		t.Errorf("got %d names, %q, %v", len(names.Ordered()), warnings, err)
	}
}

func TestResolve(t *testing.T) {
	names, _, _ := parse("f", []byte(ids.Replace("@1,Block 1\n@2,Block 12\n@3,Signal")))
	for text, want := range map[string]int{"block 1": 1, "BLOCK": 2, "01.00.00.00.00.00.FF.FD": 1, "shed": 0, " ": 0} {
		if events, err := names.Resolve(text); len(events) != want || (err != nil) != (want == 0) {
			t.Errorf("%q gave %v, %v; want %d events", text, events, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte(ids.Replace("id;name\n@1;\"A\n\"\"\"\n@2;\"B")))
	f.Add([]byte(ids.Replace(xmlOf(entry("@1", "A")))))
	f.Fuzz(func(t *testing.T, data []byte) {
		names, warnings, _ := parse("f", data)
		for _, text := range append(listed(names), warnings...) {
			if text != status.Printable(text) {
				t.Errorf("%q is not printable", text)
			}
		}
	})
}

func TestJMRIsLastNameWinsAndAnIDIsNoName(t *testing.T) {
	blocks := xmlOf(entry("@1", "@1") + entry("@2", "Old") + entry("@3", "Kept") + entry("@4", "050101018c010004") + "</names><names>" +
		entry("@1", "Nord") + entry("@2", "Süd") + entry("@3", "@3") + entry("@3", ""))
	for _, file := range []string{blocks, "@1,@1\n@1,Nord\n@2,Süd\n@3,Kept\n@4,@4\n"} {
		names, warnings, err := parse("f", []byte(ids.Replace(file)))
		if got := listed(names); !slices.Equal(got, []string{"@3 Kept", "@1 Nord", "@2 Süd"}) || warnings != nil || err != nil {
			t.Errorf("%s: got %q, %q, %v", file, got, warnings, err)
		}
	}
}
