//go:build integration && linux

package prometheus

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"lcbgwd/test/internal/program"
)

// needsHardware is the one metric that only a real controller's driver gives. The tests of
// internal/view/metrics hold the dashboard and the rules to its name.
const needsHardware = "lcbgw_can_controller_errors"

func TestRealPrometheus(t *testing.T) {
	d := startDaemon(t)
	s := startPrometheus(t, d.http)
	s.await(t, `lcbgw_port_state{segment="main", state="up"} == 1`)
	d.send(t, aliasDefinition+strings.Repeat(event, 100))
	s.await(t, `rate(lcbgw_bus_bit_times_total{segment="main"}[5m]) / lcbgw_bus_bitrate > 0`)
	s.await(t, `lcbgw_other_gateway_problems{name="Shed"}`)

	t.Run("dashboard", func(t *testing.T) { checkDashboard(t, s, d.http) })
	t.Run("rules", func(t *testing.T) { checkRules(t, s) })

	s.await(t, `ALERTS{alertname="LCCPortDown", segment="yard", port="absent0"}`)
	if alerts := s.query(t, `ALERTS{segment!="yard"}`); len(alerts) > 0 {
		t.Errorf("alerts about what is healthy: %v", alerts)
	}
	d.Stop(syscall.SIGTERM)
	s.await(t, `ALERTS{alertname="LCCGatewayUnreachable"}`)
}

type dashboard struct {
	Templating struct {
		List []struct{ Name, Type, Query string }
	}
	Panels []struct {
		Type, Title string
		Targets     []struct{ Expr, LegendFormat string }
	}
}

var (
	labelValues = regexp.MustCompile(`^label_values\((.+), (\w+)\)$`)
	legendLabel = regexp.MustCompile(`\{\{(\w+)\}\}`)
	metricName  = regexp.MustCompile(`\b(?:lcbgw|go|process)_\w+`)
)

func checkDashboard(t *testing.T, s server, instance string) {
	var board dashboard
	if err := json.Unmarshal([]byte(readFile(t, "../../deploy/grafana/lcbgwd.json")), &board); err != nil || len(board.Panels) == 0 {
		t.Fatalf("%d panels, %v", len(board.Panels), err)
	}
	fill := strings.NewReplacer("$instance", instance, "$segment", ".*", "$__rate_interval", "5m").Replace
	for _, variable := range board.Templating.List {
		if variable.Type != "query" {
			continue
		}
		parts := labelValues.FindStringSubmatch(fill(variable.Query))
		if parts == nil || !haveLabel(s.query(t, parts[1]), parts[2]) {
			t.Errorf("the variable %s has no values", variable.Name)
		}
	}
	for _, panel := range board.Panels {
		if panel.Type != "row" && len(panel.Targets) == 0 {
			t.Errorf("%s: no query", panel.Title)
		}
		for _, target := range panel.Targets {
			expression := fill(target.Expr)
			s.query(t, expression)
			checkNames(t, s, expression)
			if strings.Contains(expression, needsHardware) {
				continue
			}
			// Some panels hide what is zero. Without that, each must have something to show.
			result := s.query(t, strings.TrimSuffix(expression, " > 0"))
			if len(result) == 0 {
				t.Errorf("%s: no result for %s", panel.Title, expression)
			}
			for _, label := range legendLabel.FindAllStringSubmatch(target.LegendFormat, -1) {
				if !haveLabel(result, label[1]) {
					t.Errorf("%s: the legend's %s is not in the result", panel.Title, label[0])
				}
			}
		}
	}
}

func checkRules(t *testing.T, s server) {
	rules := s.rules(t)
	if want := strings.Count(readFile(t, shipped+"lcbgwd.rules.yml"), "- alert:"); len(rules) != want {
		t.Errorf("%d rules were loaded, want %d", len(rules), want)
	}
	for _, r := range rules {
		checkNames(t, s, r.Query)
	}
	program.Await(t, func() error {
		for _, r := range s.rules(t) {
			if r.Health != "ok" {
				return fmt.Errorf("%s is %s: %s", r.Name, r.Health, r.LastError)
			}
		}
		return nil
	})
}

func checkNames(t *testing.T, s server, expression string) {
	t.Helper()
	for _, name := range metricName.FindAllString(expression, -1) {
		if name != needsHardware && len(s.query(t, name)) == 0 {
			t.Errorf("%s was not scraped, and is used in %s", name, expression)
		}
	}
}

func haveLabel(result []series, label string) bool {
	return slices.ContainsFunc(result, func(s series) bool { return s.Labels[label] != "" })
}
