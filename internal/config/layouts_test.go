package config

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func readText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile("../../" + path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestEachLayoutShowsItsShippedFileAndLoads(t *testing.T) {
	page := readText(t, "docs/layouts.md")
	shown := regexp.MustCompile("(?s)\\(\\.\\./(configs/[\\w.-]+)\\):\n\n```toml\n(.*?)```").FindAllStringSubmatch(page, -1)
	if blocks := strings.Count(page, "```toml"); len(shown) != blocks || blocks == 0 {
		t.Fatalf("%d of the page's %d files follow a link to configs/", len(shown), blocks)
	}
	for _, file := range shown {
		if diff := cmp.Diff(readText(t, file[1]), file[2]); diff != "" {
			t.Errorf("%s (-file +page):\n%s", file[1], diff)
		}
		_, warnings := mustParse(t, file[2])
		expectFaults(t, warnings)
	}
}

func TestTheLayoutsGatewaysFitTogether(t *testing.T) {
	load := func(name string) Config {
		config, _ := mustParse(t, readText(t, "configs/"+name))
		return config
	}
	basement, shed := load("one-bus.toml").Settings, load("branch.toml").Settings
	if listen := basement.OpenLCBTCP.Listen; listen == "" || !strings.HasSuffix(shed.OpenLCBTCP.Connect[0], listen) {
		t.Errorf("the shed dials %v, and the basement listens on %q", shed.OpenLCBTCP.Connect, listen)
	}
	hub, module := load("meet-hub.toml").Settings, load("meet-module.toml").Settings
	if hub.OpenLCBTCP.Listen == "" || module.OpenLCBTCP.Connect[0] != "mdns:"+hub.Name {
		t.Errorf("a module dials %v, and the hub is %+v", module.OpenLCBTCP.Connect, hub)
	}
}

func TestTheNetworkPagesExamplesLoad(t *testing.T) {
	for _, page := range []string{"docs/discovery.md", "docs/browser-tools.md"} {
		examples := regexp.MustCompile("(?s)```toml\n(.*?)```").FindAllStringSubmatch(readText(t, page), -1)
		if len(examples) == 0 {
			t.Errorf("%s has no examples", page)
		}
		for _, example := range examples {
			_, warnings := mustParse(t, example[1])
			expectFaults(t, warnings)
		}
	}
}
