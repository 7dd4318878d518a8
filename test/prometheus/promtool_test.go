//go:build integration && linux

package prometheus

import (
	"fmt"
	"os/exec"
	"strings"
	"syscall"
	"testing"

	"lcbgwd/test/internal/program"
)

const shipped = "../../deploy/prometheus/"

func TestAlertRules(t *testing.T) {
	program.Run(t, exec.Command("promtool", "check", "config", shipped+"prometheus.yml"))
	program.Run(t, exec.Command("promtool", "test", "rules", shipped+"lcbgwd.rules.test.yml"))
}

func TestMetricsAreCleanAndFollowTheDaemon(t *testing.T) {
	d := startDaemon(t)
	d.send(t, aliasDefinition+malformed+strings.Repeat(event, 5))
	writeFile(t, d.file, "not TOML")
	d.Signal(syscall.SIGHUP)
	for _, line := range []string{
		`lcbgw_frames_total{direction="in",segment="main"} 6`,
		`lcbgw_messages_total{kind="event"} 5`,
		`lcbgw_discards_total{reason="malformed"} 1`,
		`lcbgw_segment_nodes{segment="main"} 1`,
		`lcbgw_connections{kind="gridconnect_client",segment="main",state="up"} 1`,
		`lcbgw_port_state{port="absent0",segment="yard",state="down"} 1`,
		`lcbgw_can_error_frames_total{class="bus_off",port="absent0",segment="yard"} 0`,
		`lcbgw_problems{kind="port_down"} 1`,
		`lcbgw_config_last_reload_successful 0`,
	} {
		program.Await(t, func() error {
			if page := d.metrics(t); !strings.Contains(page, "\n"+line+"\n") {
				return fmt.Errorf("no %s in:\n%s", line, page)
			}
			return nil
		})
	}
	check := exec.Command("promtool", "check", "metrics")
	check.Stdin = strings.NewReader(d.metrics(t))
	if output := program.Run(t, check); output != "" {
		t.Errorf("promtool check metrics:\n%s", output)
	}
}
