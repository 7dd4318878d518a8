package layertest

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/core/clock"
)

// Lines is Read for GridConnect.
func (p Peer) Lines() []string { return strings.Fields(string(p.Read())) }

// Transmitter is a bus as its edge sees it.
type Transmitter interface {
	Transmit(send func(can.Frame) bool)
	Confirm(can.Frame)
}

// Cable is the edge of a bus, which takes each frame at once unless it is unplugged.
type Cable struct {
	Clock     *clock.Clock
	Bus       Transmitter
	Unplugged bool
	lines     []string
}

// OutputReady is for the bus to call.
func (c *Cable) OutputReady() { c.Clock.After(0, func() { c.Bus.Transmit(c.send) }) }

func (c *Cable) send(frame can.Frame) bool {
	if !c.Unplugged {
		c.lines = append(c.lines, strings.TrimSpace(string(canlink.AppendGridConnect(nil, frame))))
		c.Clock.After(0, func() { c.Bus.Confirm(frame) })
	}
	return true
}

// Lines returns the frames that the bus has carried since the last call.
func (c *Cable) Lines() (lines []string) {
	lines, c.lines = c.lines, nil
	return lines
}

var reservation = regexp.MustCompile(`^:X1([4-7]|0700)`)

// Want is WantAll without the Check ID and Reserve ID frames.
func Want(t *testing.T, got []string, want ...string) (alias string) {
	t.Helper()
	return WantAll(t, slices.DeleteFunc(got, reservation.MatchString), want...)
}

// WantAll compares lines, in which ? stands for any digit. It returns the first one's source alias.
func WantAll(t *testing.T, got []string, want ...string) (alias string) {
	t.Helper()
	if !regexp.MustCompile("^" + strings.ReplaceAll(strings.Join(want, " "), "?", ".") + "$").MatchString(strings.Join(got, " ")) {
		t.Fatalf("got %v, want %v", got, want)
	}
	if len(got) == 0 {
		return ""
	}
	return got[0][7:10]
}
