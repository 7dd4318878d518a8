package memorymap

import (
	"bytes"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

var sample = Content{
	WatchesNodes: true, Uptime: 300 * time.Second,
	Neighbours: []Neighbour{{0x0501_0101_8C01, Connected, 0xAABBCCDD}, {0x0501_0101_8C02, Vanished, NoRevision}},
	Report: Report{
		Name: "Yard", Version: "1.2", Page: "http://192.168.1.7:12020/", Nodes: 30,
		Ports:    []Port{{"can0", status.LinkCAN, status.LinkUp}},
		Problems: []Problem{{status.ProblemNodeSilent, status.SeverityWarning, "Gone.", "Look.", 290}},
	},
}

// Released gateways read these bytes, so they may never change. The checksums are from Python's zlib.crc32.
const (
	sampleHead       = "4C434247 01 01 0000 0000012C 04AD78C3 0018 944C43BC 00E9 E44972E9"
	sampleNeighbours = "050101018C01 01 00 AABBCCDD 050101018C02 04 00 00000000"
	sampleReport     = `{"name":"Yard","version":"1.2","page":"http://192.168.1.7:12020/","nodes":30,` +
		`"ports":[{"name":"can0","kind":"can","state":"up"}],` +
		`"problems":[{"kind":"node_silent","severity":"warning","summary":"Gone.","advice":"Look.","began":290}]}`
)

func parse(data []byte) (c Content, err error) {
	head, err := ParseHead(data)
	if err != nil {
		return c, err
	}
	c.WatchesNodes, c.Uptime, data = head.WatchesNodes, head.Uptime, data[HeadBytes:]
	neighbours := data[:min(len(data), head.Neighbours.Length)]
	c.Neighbours = ParseNeighbours(neighbours)
	c.Report, err = ParseReport(data[len(neighbours):])
	return c, err
}

func TestVersion1KeepsItsBytes(t *testing.T) {
	want, err := hex.DecodeString(strings.ReplaceAll(sampleHead+sampleNeighbours, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	want = append(want, sampleReport...)
	if got := sample.Bytes(); !bytes.Equal(got, want) {
		t.Errorf("the memory is\n%q, want\n%q", got, want)
	}
	if got, err := parse(want); err != nil || !cmp.Equal(got, sample) {
		t.Errorf("it reads as %+v, %v", got, err)
	}
}

func TestRevisionFollowsTheGatewaysOwnStateAlone(t *testing.T) {
	revision := func(edit func(*Content)) Revision {
		c := sample
		c.Neighbours = []Neighbour{sample.Neighbours[0]}
		edit(&c)
		head, _ := ParseHead(c.Bytes())
		return head.Revision
	}
	plain := revision(func(*Content) {})
	if revision(func(c *Content) { c.Uptime, c.Neighbours[0].Revision = time.Hour, 7 }) != plain {
		t.Error("time, or a neighbour's state, changes the revision")
	}
	for name, edit := range map[string]func(*Content){
		"report":    func(c *Content) { c.Report.Nodes++ },
		"neighbour": func(c *Content) { c.Neighbours[0].State = Left },
		"watching":  func(c *Content) { c.WatchesNodes = false },
	} {
		if revision(edit) == plain {
			t.Errorf("the %s does not change the revision", name)
		}
	}
}

func TestAnotherLayoutIsRefusedAndAnAddedFieldIsNot(t *testing.T) {
	for name, edit := range map[string]struct {
		at    int
		value byte
	}{"magic": {0, 'X'}, "version": {4, 2}, "a broken list": {17, 5}, "a huge report": {22, 0xFF}, "no JSON": {HeadBytes + 24, '['}} {
		data := sample.Bytes()
		data[edit.at] = edit.value
		if _, err := parse(data); !errors.Is(err, ErrFormat) {
			t.Errorf("%s gives %v", name, err)
		}
	}
	if r, err := ParseReport([]byte(`{"name":"Yard","added":[1,{}]}`)); err != nil || r.Name != "Yard" {
		t.Errorf("a later release's report gives %+v, %v", r, err)
	}
}

func TestOnlyAPlainWebAddressIsAPage(t *testing.T) {
	for page, good := range map[string]bool{
		"http://pi.local:12020/": true, "http://[fd00::1]:80/": true, "javascript:alert(1)": false, "http://a:1/x?y": false,
		"http://user@a:1/": false, "https://a:1/": false, "http://a:1/\n": false, "//a:1/": false,
		"http://" + strings.Repeat("a", 200) + ":1/": false,
	} {
		if kept := (Report{Page: page}).Bounded().Page == page; kept != good {
			t.Errorf("%q is kept: %v", page, kept)
		}
	}
}

func TestALongListOfProblemsIsCutAndCounted(t *testing.T) {
	const problems = 100
	var c Content
	for range problems {
		c.Report.Problems = append(c.Report.Problems, Problem{Summary: strings.Repeat("<ä", 1000), Advice: strings.Repeat("&", 1000)})
	}
	got, err := parse(c.Bytes())
	if listed := len(got.Report.Problems); err != nil || listed == 0 || listed+got.Report.Unlisted != problems {
		t.Errorf("%d are listed and %d are not: %v", listed, got.Report.Unlisted, err)
	}
}

func FuzzWhatIsReadIsBoundedText(f *testing.F) {
	f.Add([]byte(sampleReport))
	f.Add([]byte(`{"name":"\u001b[2J` + strings.Repeat("ä", 99) + `","nodes":-5,"problems":[{"kind":"a b","severity":"fine","summary":"\u202e"}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		r, _ := ParseReport(data)
		texts := []string{r.Name, r.Version, r.Page}
		for _, p := range r.Problems {
			texts = append(texts, p.Summary, p.Advice)
			if !keyword.MatchString(string(p.Kind)) || (p.Severity != status.SeverityError && p.Severity != status.SeverityWarning) {
				t.Errorf("the problem %+v has passed", p)
			}
		}
		for _, s := range texts {
			if len(s) > sentenceBytes || !utf8.ValidString(s) || status.Printable(s) != s {
				t.Errorf("the text %q has passed", s)
			}
		}
		if len(r.Name) > nameBytes || len(r.Problems) > limits.GatewayProblems || r.Nodes < 0 || r.Unlisted < 0 {
			t.Errorf("%+v has passed", r)
		}
	})
}

// element is any element of a CDI.
type element struct {
	XMLName     xml.Name
	Name        string    `xml:"name"`
	Origin      int       `xml:"origin,attr"`
	Size        int       `xml:"size,attr"`
	Replication int       `xml:"replication,attr"`
	Text        string    `xml:",chardata"`
	Children    []element `xml:",any"`
}

// show reads memory as CDI §5.1.4 says, and returns what remains.
func (e element) show(path string, memory []byte, fields map[string]string) []byte {
	switch path += "/" + e.Name; e.XMLName.Local {
	case "string":
		text, _, ended := bytes.Cut(memory[:e.Size], []byte{0})
		if len(text) > 0 {
			fields[path] = fmt.Sprint(string(text), map[bool]string{false: " without an end"}[ended])
		}
		return memory[e.Size:]
	case "eventid":
		fields[path] = fmt.Sprintf("%X", memory[:8])
		return memory[8:]
	}
	memory = memory[e.Origin:]
	for i := range max(e.Replication, 1) {
		for _, child := range e.Children {
			memory = child.show(fmt.Sprint(path, i+1), memory, fields)
		}
	}
	return memory
}

func TestTheCDIDescribesTheWindow(t *testing.T) {
	described, ended := bytes.CutSuffix(CDI(olcb.NodeInfo{Manufacturer: "lcbgwd", SoftwareVersion: "<1> and a very long version"}), []byte{0})
	var root element
	if err := xml.Unmarshal(described, &root); err != nil || !ended {
		t.Fatal(err, ended)
	}
	if version := root.Children[0].Children[3].Text; version != "<1> and a very long " {
		t.Errorf("the version %q is not that of SNIP", version)
	}
	w := Window{Report: sample.Report, Others: "None.", Well: 1, Problem: 2, Ports: strings.Fields("a b c d e f g h i j")}
	w.Ports[0] = strings.Repeat("x", 200)
	got := map[string]string{}
	if rest := root.Children[1].show("", w.Bytes(), got); len(rest) > 0 {
		t.Errorf("%d bytes are not described", len(rest))
	}
	want := map[string]string{
		"/Status1/Gateway1/Name": "Yard", "/Status1/Gateway1/Version": "1.2", "/Status1/Gateway1/Status page": "http://192.168.1.7:12020/",
		"/Status1/Gateway1/State": "1 problem at this gateway.", "/Status1/Gateway1/Other gateways": "None.",
		"/Status1/Problems1/What is wrong": "Gone.", "/Status1/Problems1/What to do": "Look.",
		"/Status1/Ports1/State": strings.Repeat("x", 124) + "…", "/Status1/Ports8/State": "3 more, which the status page shows",
		"/Status1/Health events1/All is well": "0000000000000001", "/Status1/Health events1/There is a problem": "0000000000000002",
	}
	for i, line := range w.Ports[1:7] {
		want[fmt.Sprintf("/Status1/Ports%d/State", i+2)] = line
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}
