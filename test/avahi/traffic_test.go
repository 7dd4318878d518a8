//go:build integration && linux

package avahi

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"lcbgwd/internal/status"
	"lcbgwd/test/internal/program"
)

// status asks the gateway on a machine, as its owner would.
func (m machine) status() status.Status {
	m.t.Helper()
	var reply struct{ Status status.Status }
	if err := json.Unmarshal([]byte(m.run(daemonPath(), "status", "--json")), &reply); err != nil {
		m.t.Fatal(err)
	}
	return reply.Status
}

func (m machine) links() []status.Link {
	m.t.Helper()
	st := m.status()
	links := st.OpenLCBTCP.Links
	for _, segment := range st.Segments {
		links = append(links, segment.Links...)
	}
	return links
}

// uplinks describes each uplink by its state, and its peer or what it waits for.
func (m machine) uplinks() (described []string) {
	m.t.Helper()
	for _, link := range m.links() {
		if strings.HasSuffix(string(link.Kind), "uplink") {
			described = append(described, fmt.Sprintf("%s: %s%s", link.State, link.Peer, link.Detail))
		}
	}
	return described
}

func (m machine) awaitUplink(want string) {
	m.t.Helper()
	program.Await(m.t, func() error {
		if got := m.uplinks(); len(got) != 1 || got[0] != want {
			return fmt.Errorf("the uplinks are %q, want %q", got, want)
		}
		return nil
	})
}

// client is a GridConnect program, whose output is what it has received.
type client struct {
	*program.Program
	machine machine
	input   io.Writer
}

func (m machine) connect(port string) client {
	m.t.Helper()
	cmd := m.command("bash", "-ec", `exec 3<>"/dev/tcp/127.0.0.1/$0"; echo ready; cat <&0 >&3 2>&- & exec cat <&3`, port)
	input, err := cmd.StdinPipe()
	if err != nil {
		m.t.Fatal(err)
	}
	c := client{program.Start(m.t, cmd), m, input}
	c.AwaitOutput("ready")
	return c
}

func (c client) send(frames string) {
	c.machine.t.Helper()
	if _, err := io.WriteString(c.input, frames); err != nil {
		c.machine.t.Fatal(err)
	}
}
