package config

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func manual(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/configuration.md")
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}

func TestManualListsExactlyTheKeys(t *testing.T) {
	page := manual(t)
	row := regexp.MustCompile("(?m)^\\| `(\\w+)` \\|")
	for heading, want := range map[string][]string{
		"Top level":        names(topKeys),
		"`[segment.NAME]`": names(segmentKeys),
		"`[openlcb_tcp]`":  names(openLCBTCPKeys),
		"`[http]`":         names(httpKeys),
	} {
		_, section, _ := strings.Cut(page, "\n### "+heading+"\n")
		section, _, _ = strings.Cut(section, "\n#")
		var got []string
		for _, match := range row.FindAllStringSubmatch(section, -1) {
			got = append(got, match[1])
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-code +manual):\n%s", heading, diff)
		}
	}
}

func TestManualsExamplesLoad(t *testing.T) {
	examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(manual(t), -1)
	if len(examples) == 0 {
		t.Fatal("no examples")
	}
	for _, example := range examples {
		_, warnings := mustParse(t, example[1])
		expectFaults(t, warnings)
	}
}
