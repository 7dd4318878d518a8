package core_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/core"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// TestTranscripts plays testdata/*.txt. testdata/README.md has the language.
func TestTranscripts(t *testing.T) {
	files, _ := filepath.Glob("testdata/*.txt")
	if len(files) == 0 {
		t.Fatal("there are no transcripts")
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		scenes := strings.Split(string(text), "\n== ")
		for _, scene := range scenes[1:] {
			title, script, _ := strings.Cut(scene, "\n")
			t.Run(strings.TrimSuffix(filepath.Base(file), ".txt")+"/"+title, func(t *testing.T) {
				p := newPlayer(t)
				p.play(scenes[0] + "\n" + script)
				p.wantDiscards(p.discards)
			})
		}
	}
}

type player struct {
	*rig
	aliases  map[string]string
	muted    map[string]bool
	discards map[status.Discard]uint64
	// showReservations is off by default, since the stock is refilled at times that no standard fixes.
	showReservations bool
}

func newPlayer(t *testing.T) *player {
	return &player{rig: newRig(t), aliases: map[string]string{}, muted: map[string]bool{}, discards: map[status.Discard]uint64{}}
}

var (
	placeholder = regexp.MustCompile(`\{\w+\}`)
	reservation = regexp.MustCompile(`^:X1([4-7]...|0700)...N;$`)
	linkKinds   = map[string]status.LinkKind{
		"client": status.LinkGridConnectClient, "can": status.LinkCAN, "uplink": status.LinkGridConnectUplink,
		"tcp": status.LinkTCPClient, "tcpuplink": status.LinkTCPUplink,
	}
)

func (p *player) play(script string) {
	p.Helper()
	for line := range strings.Lines(script) {
		line, _, _ = strings.Cut(line, "#")
		words := strings.Fields(line)
		if len(words) == 0 {
			continue
		}
		p.Log(strings.TrimSpace(line))
		rest := placeholder.ReplaceAllStringFunc(strings.Join(words[1:], " "), func(name string) string {
			if alias, bound := p.aliases[name]; bound {
				return alias
			}
			return name
		})
		if names, expects := strings.CutSuffix(words[0], "<"); expects {
			for name := range strings.SplitSeq(names, ",") {
				p.expect(p.end(name), rest)
			}
		} else {
			p.command(words[0], rest)
			p.settle()
		}
	}
	p.expectNothing()
}

func (p *player) end(name string) *end {
	i := slices.IndexFunc(p.ends, func(e *end) bool { return e.name == name })
	if i < 0 {
		p.Fatalf("there is no link %q", name)
	}
	return p.ends[i]
}

func (p *player) visible(e *end) []string {
	e.got = slices.DeleteFunc(e.got, func(line string) bool {
		return p.muted[e.name] || (!p.showReservations && reservation.MatchString(line))
	})
	return e.got
}

func (p *player) expect(e *end, want string) {
	p.Helper()
	got := p.visible(e)
	pattern := placeholder.ReplaceAllString(strings.ReplaceAll(want, "?", "."), "([0-9A-F]{3})")
	var match []string
	if len(got) > 0 {
		match = regexp.MustCompile("^" + pattern + "$").FindStringSubmatch(got[0])
	}
	if match == nil {
		p.Fatalf("%s: want %s, got %v", e.name, want, got)
	}
	for i, name := range placeholder.FindAllString(want, -1) {
		if alias, bound := p.aliases[name]; (bound && alias != match[i+1]) || match[i+1] == "000" {
			p.Fatalf("%s: %s cannot be %s in %s", e.name, name, match[i+1], got[0])
		}
		p.aliases[name] = match[i+1]
	}
	e.got = got[1:]
}

func (p *player) expectNothing() {
	p.Helper()
	for _, e := range p.ends {
		if got := p.visible(e); len(got) > 0 {
			p.Fatalf("%s also got %v", e.name, got)
		}
	}
}

func (p *player) command(verb, rest string) {
	p.Helper()
	first, second, _ := strings.Cut(rest, " ")
	switch verb {
	case "skip":
		for name := range strings.FieldsSeq(rest) {
			p.end(name).take()
		}
		return
	case "mute", "unmute":
		for name := range strings.FieldsSeq(rest) {
			p.visible(p.end(name))
			p.muted[name] = verb == "mute"
		}
		return
	case "reservations":
		p.expectNothing()
		p.showReservations = rest == "shown"
		return
	case "start":
		p.start()
		return
	}
	p.expectNothing()
	if name, sends := strings.CutSuffix(verb, ">"); sends {
		p.end(name).send("%s", rest)
	} else if kind, adds := linkKinds[verb]; adds {
		p.add(kind, first, second)
	} else if !p.act(verb, first, second) && !p.check(verb, first, second) {
		p.Fatalf("unknown command %q", verb)
	}
}

// start lets the gateway come up, and names its alias on each segment after the segment.
func (p *player) start() {
	p.wait(time.Second)
	own := regexp.MustCompile(fmt.Sprintf("^:X10701(...)N%012X;$", uint64(gatewayID)))
	for _, segment := range p.Status().Segments {
		for _, line := range p.end(segment.Links[0].Name).got {
			if match := own.FindStringSubmatch(line); match != nil {
				p.aliases["{"+segment.Name+"}"] = match[1]
			}
		}
	}
	for _, e := range p.ends {
		e.take()
	}
}

func (p *player) act(verb, first, second string) (known bool) {
	switch verb {
	case "wait":
		duration, err := time.ParseDuration(first)
		if err != nil {
			p.Fatal(err)
		}
		p.wait(duration)
	case "pause":
		duration, err := time.ParseDuration(first)
		if err != nil {
			p.Fatal(err)
		}
		p.now = p.now.Add(duration)
	case "down":
		p.end(first).disconnect()
	case "up":
		p.end(first).connect()
	case "jam", "unjam":
		p.end(first).jammed = verb == "jam"
	case "overrun":
		p.end(first).FramesLost()
	case "filters":
		p.segment(first).SetFilters(core.Filters{
			Simple: strings.Contains(second, "simple"), Events: strings.Contains(second, "events"),
			Announcements: strings.Contains(second, "announcements"),
		})
	case "close":
		p.segment(first).Close()
	case "watch":
		p.Watch()
	case "watchnodes":
		p.WatchNodes(true)
	case "vanish":
		p.end(first).hungUp = true
		p.end(first).Disconnected(status.DisconnectVanished, "")
	case "rename":
		p.SetInfo(olcb.NodeInfo{UserName: first})
	default:
		return false
	}
	return true
}

func (p *player) check(verb, first, second string) (known bool) {
	p.Helper()
	var got []string
	switch verb {
	case "discarded":
		for pair := range slices.Chunk(strings.Fields(first+" "+second), 2) {
			p.discards[status.Discard(pair[0])], _ = strconv.ParseUint(pair[1], 10, 64)
		}
		p.wantDiscards(p.discards)
		return true
	case "logged":
		if text := first + " " + second; !strings.Contains(p.log.String(), strings.TrimSpace(text)) {
			p.Fatalf("the log lacks %q:\n%s", text, &p.log)
		}
		return true
	case "filtered":
		got = []string{first, strconv.FormatUint(p.Status().Counters.Filtered[status.Filter(first)], 10)}
	case "problems":
		for _, problem := range p.Status().Problems {
			got = append(got, string(problem.Kind))
		}
	case "state":
		id, _ := olcb.ParseNodeID(first)
		got = []string{first, "unlisted"}
		for _, node := range p.Nodes() {
			if node.ID == id.String() {
				got[1] = string(node.State)
			}
		}
	case "summary":
		problems := p.Status().Problems
		if len(problems) == 0 || !strings.Contains(problems[0].Summary, first+" "+second) {
			p.Fatalf("the problems are %+v", problems)
		}
		return true
	case "name":
		id, _ := olcb.ParseNodeID(first)
		got = []string{first, p.NodeName(id)}
	default:
		return false
	}
	if got, want := strings.TrimSpace(strings.Join(got, " ")), strings.TrimSpace(first+" "+second); got != want {
		p.Fatalf("%s: got %q, want %q", verb, got, want)
	}
	return true
}
