package main

import (
	"os"
	"strings"
	"testing"
)

func TestTheManualPageHasEveryCommandAndOption(t *testing.T) {
	source, err := os.ReadFile("../../deploy/lcbgwd.8")
	if err != nil {
		t.Fatal(err)
	}
	page := strings.ReplaceAll(string(source), `\-`, "-")
	for _, c := range append(program.Commands, program.Main) {
		if !strings.Contains(page, strings.TrimSpace(`\fBlcbgwd `+c.Name)) {
			t.Errorf("the synopsis lacks the command %s", c.Name)
		}
		for _, option := range c.Options {
			if !strings.Contains(page, "--"+option.Name) {
				t.Errorf("the page lacks --%s of lcbgwd %s", option.Name, c.Name)
			}
		}
	}
}
