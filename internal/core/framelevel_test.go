package core_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/sim/simnode"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

// These are the checks of "Checking the OpenLCB CAN Frame Level Protocols" (2025), by section.

const proxiedID olcb.NodeID = 0x0300_0000_0001

// checked is the device being checked, seen from a checker with alias AAA.
type checked struct {
	*player
	checker   *end
	id, alias string
	// opening is all that the checker saw until the device was up.
	opening []string
}

func forEachDevice(t *testing.T, check func(*testing.T, checked)) {
	for _, kind := range []status.LinkKind{status.LinkGridConnectClient, status.LinkCAN} {
		for name, id := range map[string]olcb.NodeID{"own": gatewayID, "proxied": proxiedID} {
			t.Run(name+" node from "+string(kind), func(t *testing.T) {
				c := checked{player: newPlayer(t), id: fmt.Sprintf("%012X", uint64(id))}
				c.checker = c.add(kind, "checker", "main")
				c.wait(time.Second)
				if id == proxiedID {
					c.addNode(id)
					c.wait(time.Second)
				}
				c.opening = c.checker.take()
				c.alias = c.definitions(c.opening)[0]
				c.checker.send(":X10701AAAN02000000000A;")
				check(t, c)
			})
		}
	}
}

// addNode connects a node over OpenLCB-TCP that answers by itself.
func (r *rig) addNode(id olcb.NodeID) {
	e := r.add(status.LinkTCPClient, id.String(), "")
	n := simnode.TCPNode{Node: &simnode.Node{Node: responder.Node{ID: id}}}
	n.Send = func(m olcb.Message) { e.unread = tcplink.Append(e.unread, id, 0, m) }
	e.answer = n.Receive
	n.Start()
	r.settle()
}

// definitions returns the aliases that Alias Map Definition frames give the device.
func (c checked) definitions(lines []string) (aliases []string) {
	for _, line := range lines {
		if strings.HasPrefix(line, ":X10701") && strings.HasSuffix(line, "N"+c.id+";") {
			aliases = append(aliases, line[7:10])
		}
	}
	return aliases
}

func (c checked) exchange(format string, values ...any) []string {
	c.checker.send(format, values...)
	c.wait(time.Second)
	return c.checker.take()
}

func wantLines(t *testing.T, got []string, want ...string) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func Test2_1Initialization(t *testing.T) {
	forEachDevice(t, func(t *testing.T, c checked) {
		got := c.opening[:7]
		// A proxy's alias comes from the stock, so its checks carry the gateway's ID and stand earlier.
		if c.id != "050101018C00" {
			got = slices.DeleteFunc(c.opening, func(line string) bool { return line[7:10] != c.alias })
		}
		a := c.alias
		wantLines(t, got, ":X17050"+a+"N;", ":X16101"+a+"N;", ":X15018"+a+"N;", ":X14C00"+a+"N;", ":X10700"+a+"N;",
			":X10701"+a+"N"+c.id+";", ":X19100"+a+"N"+c.id+";")
		if a == "000" {
			t.Error("the alias is zero")
		}
	})
}

func Test2_2EnquirySequences(t *testing.T) {
	forEachDevice(t, func(t *testing.T, c checked) {
		wantLines(t, c.definitions(c.exchange(":X10702AAAN;")), c.alias)
		wantLines(t, c.exchange(":X10702AAAN%s;", c.id), ":X10701"+c.alias+"N"+c.id+";")
		wantLines(t, c.exchange(":X10702AAAN0A0B0C0D0E0F;"))
	})
}

func Test2_3AliasConflict(t *testing.T) {
	forEachDevice(t, func(t *testing.T, c checked) {
		wantLines(t, c.exchange(":X17020%sN;", c.alias), ":X10700"+c.alias+"N;")

		got := c.exchange(":X10701%sN02000000000A;", c.alias)
		next := got[1][7:10]
		wantLines(t, got[:5], ":X10703"+c.alias+"N"+c.id+";",
			":X17050"+next+"N;", ":X16101"+next+"N;", ":X15018"+next+"N;", ":X14C00"+next+"N;")
		if next == c.alias || slices.ContainsFunc(got[1:], func(line string) bool { return line[7:10] == c.alias }) {
			t.Errorf("the alias %s is still used in %v", c.alias, got)
		}
		wantLines(t, c.definitions(got), next)
		wantLines(t, c.definitions(c.exchange(":X10702AAAN;")), next)
	})
}

func Test2_4ReservedFrameBit(t *testing.T) {
	forEachDevice(t, func(t *testing.T, c checked) {
		wantLines(t, c.definitions(c.exchange(":X00702AAAN;")), c.alias)
	})
}

func Test2_5Capacity(t *testing.T) {
	forEachDevice(t, func(t *testing.T, c checked) {
		for filler, question := range map[string]string{
			":X195B4AAAN0000000000000001;": ":X19488AAAN0" + c.alias + ";",
			":X19488AAAN0123;":             ":X19490AAAN;",
			":X198F4AAAN0000000000000001;": ":X19490AAAN;",
		} {
			got := c.exchange("%[1]s%[2]s%[1]s", strings.Repeat(filler, 300), question)
			if !slices.Contains(got, ":X19170"+c.alias+"N"+c.id+";") {
				t.Errorf("%s among %s got %v", question, filler, got)
			}
		}
		c.wantDiscards(nil)
	})
}

func Test2_6StandardFrames(t *testing.T) {
	forEachDevice(t, func(t *testing.T, c checked) {
		for header := range 2048 {
			wantLines(t, c.exchange(":S%03XN;", header))
		}
	})
}
