package metrics

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const manual = "../../../docs/metrics.md"

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// captures returns the first group of each match, sorted and without repeats.
func captures(pattern, text string) []string {
	var found []string
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	return sortedSet(found)
}

func sortedSet(values []string) []string {
	slices.Sort(values)
	return slices.Compact(values)
}

func TestManualListsEveryMetric(t *testing.T) {
	var exported []string
	for name, family := range ownFamilies(t, pageOf(t, busyGateway())) {
		var labels []string
		for _, label := range family.GetMetric()[0].GetLabel() {
			if label.GetName() != "le" {
				labels = append(labels, " `"+label.GetName()+"`")
			}
		}
		exported = append(exported,
			fmt.Sprintf("`%s` | %s |%s", name, strings.ToLower(family.GetType().String()), strings.Join(labels, ",")))
	}
	listed := captures("(?m)^\\| (`lcbgw_\\w+` \\| \\w+ \\|[^|]*) \\| \\S", readFile(t, manual))
	if diff := cmp.Diff(sortedSet(exported), listed); diff != "" {
		t.Errorf("-exported +listed:\n%s", diff)
	}
}

// labelValues returns the values that a label has in some metrics, or in all if none is named.
func labelValues(page, label string, metrics ...string) []string {
	names := prefix + `\w+`
	if len(metrics) > 0 {
		names = strings.Join(metrics, "|")
	}
	return captures(`(?m)^(?:`+names+`)\{(?:.*,)?`+label+`="(\w+)"`, page)
}

func TestManualExplainsEveryLabelValue(t *testing.T) {
	page := pageOf(t, busyGateway())
	explained := map[string][]string{}
	for _, section := range strings.Split(readFile(t, manual), "\n### `")[1:] {
		heading, table, _ := strings.Cut(section, "\n")
		label, rest, _ := strings.Cut(heading, "`")
		metrics := captures("`(\\w+)`", rest)
		if diff := cmp.Diff(labelValues(page, label, metrics...), captures("(?m)^\\| `(\\w+)` \\| \\S", table)); diff != "" {
			t.Errorf("`%s: -exported +listed:\n%s", heading, diff)
		}
		explained[label] = append(explained[label], metrics...)
	}
	for _, label := range []string{"reason", "kind", "state", "class", "buffer"} {
		if diff := cmp.Diff(captures(`(?m)^(lcbgw_\w+)\{(?:.*,)?`+label+`=`, page), sortedSet(explained[label])); diff != "" {
			t.Errorf("metrics with %s: -exported +explained:\n%s", label, diff)
		}
	}
}

// A value that is missing until it first happens would hide that first time from increase(), and
// from the test above.
func TestEveryStatusConstantIsExportedFromTheStart(t *testing.T) {
	files, err := filepath.Glob("../../status/*.go")
	if err != nil {
		t.Fatal(err)
	}
	var source strings.Builder
	for _, file := range files {
		source.WriteString(readFile(t, file))
	}
	page := pageOf(t, busyGateway())
	for typeName, exported := range map[string][]string{
		"ProblemKind":     labelValues(page, "kind", "lcbgw_problems"),
		"MessageKind":     labelValues(page, "kind", "lcbgw_messages_total"),
		"Discard":         labelValues(page, "reason", "lcbgw_discards_total"),
		"Filter":          labelValues(page, "reason", "lcbgw_filtered_total"),
		"Disconnect":      labelValues(page, "reason", "lcbgw_disconnects_total"),
		"Refusal":         labelValues(page, "reason", "lcbgw_refusals_total"),
		"LinkState":       labelValues(page, "state", "lcbgw_port_state"),
		"FilterState":     labelValues(page, "state", "lcbgw_event_filter_state"),
		"ControllerState": labelValues(page, "state", "lcbgw_can_controller_state"),
		"BusError":        labelValues(page, "class", "lcbgw_can_error_frames_total"),
	} {
		declared := captures(`\w +`+typeName+` += "(\w+)"`, source.String())
		if diff := cmp.Diff(declared, exported); diff != "" || len(declared) == 0 {
			t.Errorf("status.%s: -declared +exported:\n%s", typeName, diff)
		}
	}
}

func TestRulesAndDashboardNameOnlyOurMetrics(t *testing.T) {
	page := pageOf(t, busyGateway())
	for _, path := range []string{"../../../deploy/prometheus/lcbgwd.rules.yml", "../../../deploy/grafana/lcbgwd.json"} {
		text := readFile(t, path)
		names := captures(`(lcbgw_\w+)`, text)
		if len(names) == 0 {
			t.Errorf("%s names no metric", path)
		}
		for _, name := range names {
			if !strings.Contains(page, "\n"+name+"{") && !strings.Contains(page, "\n"+name+" ") {
				t.Errorf("%s: %s is not exported", path, name)
			}
		}
		selectors := regexp.MustCompile(`(lcbgw_\w+)\{[^}]*?(reason|kind|state|class)=~?\\?"([\w|]+)`)
		for _, selector := range selectors.FindAllStringSubmatch(text, -1) {
			for value := range strings.SplitSeq(selector[3], "|") {
				if !slices.Contains(labelValues(page, selector[2], selector[1]), value) {
					t.Errorf("%s: %s has no %s %q", path, selector[1], selector[2], value)
				}
			}
		}
	}
}

func TestEveryAlertIsListedAndTested(t *testing.T) {
	alerts := captures(`alert: (\w+)`, readFile(t, "../../../deploy/prometheus/lcbgwd.rules.yml"))
	if diff := cmp.Diff(alerts, captures("(?m)^\\| `(LCC\\w+)`", readFile(t, manual))); diff != "" {
		t.Errorf("-rules +listed:\n%s", diff)
	}
	if diff := cmp.Diff(alerts, captures(`alertname: (\w+)`, readFile(t, "../../../deploy/prometheus/lcbgwd.rules.test.yml"))); diff != "" {
		t.Errorf("-rules +tested:\n%s", diff)
	}
}
