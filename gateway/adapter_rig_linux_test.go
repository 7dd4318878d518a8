package gateway

import (
	"bufio"
	"bytes"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"lcbgwd/internal/device/serial"
	"lcbgwd/internal/status"
)

// standIn is an adapter on a pseudo-terminal. It keeps each frame and command that it gets, up to
// and with the semicolon or carriage return.
type standIn struct {
	*serial.Pseudo
	t     testing.TB
	mutex sync.Mutex
	got   []string
	seen  int
}

// firmware returns an adapter's answer to a frame or command.
type firmware func(text string) string

func mute(string) string { return "" }

// lawicel answers as a CANUSB does, and has the given flags for each asking but the first.
func lawicel(flags string) firmware {
	open, asked := false, false
	return func(text string) string {
		switch {
		case text == "O\r" && !open, text == "C\r" && open:
			open = !open
			return "\r"
		case text[0] == 'S' && !open:
			return "\r"
		case text[0] == 'T' && open:
			return "Z\r"
		case text == "F\r" && open && asked:
			return flags
		case text == "F\r" && open:
			asked = true
			return "F00\r"
		}
		return "\a"
	}
}

func plugIn(t testing.TB, answer firmware) *standIn {
	pseudo, err := serial.OpenPseudo()
	must(t, err)
	a := &standIn{Pseudo: pseudo, t: t}
	var reader sync.WaitGroup
	reader.Go(func() {
		texts := bufio.NewScanner(pseudo)
		texts.Split(func(data []byte, _ bool) (int, []byte, error) {
			if end := bytes.IndexAny(data, ";\r") + 1; end > 0 {
				return end, data[:end], nil
			}
			return 0, nil, nil
		})
		for texts.Scan() {
			// The write fails only when the test has unplugged the adapter.
			_, _ = io.WriteString(pseudo, answer(texts.Text()))
			a.mutex.Lock()
			a.got = append(a.got, texts.Text())
			a.mutex.Unlock()
		}
	})
	t.Cleanup(func() {
		pseudo.Close()
		reader.Wait()
	})
	return a
}

// linkAs gives the adapter a name that outlasts it.
func (a *standIn) linkAs(path string) {
	_ = os.Remove(path) // There is none at first.
	must(a.t, os.MkdirAll(filepath.Dir(path), 0o700))
	must(a.t, os.Symlink(a.Device, path))
}

func (a *standIn) say(text string) {
	a.t.Helper()
	_, err := io.WriteString(a, text)
	must(a.t, err)
}

// until returns what has come since the last call, up to and with the first text that matches.
func (a *standIn) until(pattern string) (texts []string) {
	a.t.Helper()
	expression := regexp.MustCompile(pattern)
	await(a.t, pattern+" at the adapter", func() bool {
		a.mutex.Lock()
		defer a.mutex.Unlock()
		count := slices.IndexFunc(a.got[a.seen:], expression.MatchString) + 1
		texts = slices.Clone(a.got[a.seen : a.seen+count])
		a.seen += count
		return count > 0
	})
	return texts
}

func onAdapter(device string, name Adapter) Settings {
	settings := twoSegments()
	settings.Segments[0].Serial, settings.Segments[0].Adapter = device, name
	return settings
}

// awaitWords waits for a problem of a kind whose summary and advice have each of the parts.
func (g *running) awaitWords(kind status.ProblemKind, parts ...string) (words string) {
	g.t.Helper()
	await(g.t, string(kind)+" with "+strings.Join(parts, " and "), func() bool {
		return slices.ContainsFunc(g.status().Problems, func(problem status.Problem) bool {
			words = problem.Summary + " " + problem.Advice
			return problem.Kind == kind && !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(words, part) })
		})
	})
	return words
}

// firstPort is the first segment's CAN or serial port.
func (g *running) firstPort() status.Link {
	links := g.status().Segments[0].Links
	return links[slices.IndexFunc(links, func(link status.Link) bool { return link.Bus != nil })]
}
