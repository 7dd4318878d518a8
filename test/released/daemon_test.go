//go:build integration && linux

package released

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/test/internal/program"
)

// protocol is the table of the configuration file that has its listener and uplinks.
type protocol string

const (
	gridConnect protocol = "segment.main"
	openLCBTCP  protocol = "openlcb_tcp"
)

// daemon is a running binary with one segment, and a listener for each protocol.
type daemon struct {
	*program.Program
	t          *testing.T
	id         olcb.NodeID
	file, http string
	uplinks    map[protocol][]string
}

func startDaemon(t *testing.T, binary string, id olcb.NodeID) *daemon {
	d := &daemon{t: t, id: id, file: filepath.Join(t.TempDir(), "lcbgwd.toml"), uplinks: map[protocol][]string{}}
	d.writeFile()
	d.Program = program.Start(t, exec.Command(binary, "--config", d.file))
	d.http = d.AwaitOutput(`listening address=(\S+) .*status page`)[1]
	d.AwaitOutput("using the configuration file")
	return d
}

func (d *daemon) writeFile() {
	text := fmt.Sprintf("node_id = %q\ndiscovery = false\nhttp.listen = \"127.0.0.1:0\"\n", d.id)
	for _, table := range []protocol{gridConnect, openLCBTCP} {
		text += fmt.Sprintf("[%s]\nlisten = \"127.0.0.1:0\"\n", table)
		if uplinks := d.uplinks[table]; len(uplinks) > 0 {
			text += fmt.Sprintf("connect = [\"%s\"]\n", strings.Join(uplinks, `", "`))
		}
	}
	if err := os.WriteFile(d.file, []byte(text), 0o600); err != nil {
		d.t.Fatal(err)
	}
}

func (d *daemon) status() (reply status.Status) {
	response, err := httpClient.Get("http://" + d.http + "/api/status")
	if err != nil {
		d.t.Fatal(err)
	}
	defer response.Body.Close()
	if err := json.NewDecoder(response.Body).Decode(&reply); err != nil {
		d.t.Fatal(err)
	}
	return reply
}

func (d *daemon) address(p protocol) string {
	if p == gridConnect {
		return d.status().Segments[0].Listen
	}
	return d.status().OpenLCBTCP.Listen
}

func (d *daemon) links() []status.Link {
	reply := d.status()
	return slices.Concat(reply.Segments[0].Links, reply.OpenLCBTCP.Links)
}

// dial adds an uplink by a reload, and waits until it is connected.
func (d *daemon) dial(other *daemon, p protocol) {
	address := other.address(p)
	d.uplinks[p] = append(d.uplinks[p], address)
	d.writeFile()
	d.Signal(syscall.SIGHUP)
	program.Await(d.t, func() error {
		links := d.links()
		if !slices.ContainsFunc(links, func(l status.Link) bool { return l.Name == address && l.State != status.LinkDown }) {
			return fmt.Errorf("the uplink to %s is not connected: %+v", address, links)
		}
		return nil
	})
}
