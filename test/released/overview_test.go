//go:build integration && linux

package released

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
	"lcbgwd/test/internal/program"
)

func TestAReleasedGatewayShowsWithItsSilentNodes(t *testing.T) { forEachRelease(t, testOverview) }

func testOverview(t *testing.T, release string) {
	for _, only := range uplinks {
		t.Run(only.String(), func(t *testing.T) {
			t.Parallel()
			p := startPair(t, release)
			p.join(only)
			p.current.watchNodes()
			p.settle(0)
			p.awaitCurrent("the released gateway, and no problem", func(st status.Status) bool {
				return len(st.Gateways) == 1 && st.Gateways[0].NodeID == p.released.id.String() &&
					st.Gateways[0].State == status.GatewayPresent && st.Gateways[0].Reading != status.ReadingNone && len(st.Problems) == 0
			})

			// The node reads and answers nothing while its lock is held.
			p.releasedNode.mu.Lock()
			defer p.releasedNode.mu.Unlock()
			p.currentNode.send(olcb.VerifyNodeIDGlobal, 0, nil)
			p.awaitCurrent("the silent node", func(st status.Status) bool {
				return slices.ContainsFunc(st.Problems, func(problem status.Problem) bool {
					return problem.Kind == status.ProblemNodeSilent && strings.Contains(problem.Summary, p.releasedNode.id.String())
				})
			})
		})
	}
}

// watchNodes turns that key on by a reload.
func (d *daemon) watchNodes() {
	text, err := os.ReadFile(d.file)
	if err == nil {
		err = os.WriteFile(d.file, append([]byte("watch_nodes = true\n"), text...), 0o600)
	}
	if err != nil {
		d.t.Fatal(err)
	}
	d.Signal(syscall.SIGHUP)
}

func (p *pair) awaitCurrent(what string, holds func(status.Status) bool) {
	program.Await(p.t, func() error {
		if st := p.current.status(); !holds(st) {
			return fmt.Errorf("want %s, and got %+v and %+v", what, st.Gateways, st.Problems)
		}
		return nil
	})
}
