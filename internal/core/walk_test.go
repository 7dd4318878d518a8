package core_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"testing"
)

// A newcomer checks the page against the code, so each function that it names must exist.
func TestTheArchitecturePageNamesOnlyWhatExists(t *testing.T) {
	page, err := os.ReadFile("../../docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	var source []byte
	for _, pattern := range []string{"*.go", "*/*.go", "*/*/*.go", "../../gateway/*.go", "../edge/*/*.go"} {
		files, _ := filepath.Glob(pattern)
		for _, file := range files {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			source = append(source, text...)
		}
	}
	names := regexp.MustCompile("`(?:\\w+\\.)?(\\w+)\\.(\\w+)`").FindAllSubmatch(page, -1)
	for _, name := range names {
		const declared = `(?m)^func \(\w+ \*?%[1]s\) %[2]s\(|^(func|type) %[2]s\b|^type %[1]s interface \{[^}]*\b%[2]s\(`
		if !regexp.MustCompile(fmt.Sprintf(declared, name[1], name[2])).Match(source) {
			t.Errorf("%s does not exist", name[0])
		}
	}
	if len(names) == 0 {
		t.Error("the page names nothing")
	}
}
