package released

import (
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/BurntSushi/toml"

	"lcbgwd/internal/config"
)

// configFiles are copies of each release's example and packaged files, and in own/ files for the
// keys and forms that those leave out. A file that has been recorded is never changed.
func configFiles(t *testing.T) []string {
	files, err := filepath.Glob("testdata/configs/*/*.toml")
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func TestRecordedSettings(t *testing.T) {
	found := slices.Concat(
		settingLines("no file: ", reflect.ValueOf(config.Default(""))),
		settingLines("--can can1: ", reflect.ValueOf(config.Default("can1"))),
	)
	for _, file := range configFiles(t) {
		loaded, _, err := config.Load(file)
		if err != nil {
			t.Fatalf("a file that a release opens is refused: %v", err)
		}
		name := strings.TrimPrefix(filepath.ToSlash(file), "testdata/configs/")
		found = append(found, settingLines(name+": ", reflect.ValueOf(loaded))...)
	}
	holdToRecord(t, "settings.txt", found)
}

// settingLines has a line for each value, zero or not, and for the length of each list.
func settingLines(path string, value reflect.Value) (lines []string) {
	_, printsItself := value.Interface().(fmt.Stringer)
	switch {
	case value.Kind() == reflect.Struct && !printsItself:
		for field, inner := range value.Fields() {
			if field.IsExported() {
				lines = append(lines, settingLines(path+"."+field.Name, inner)...)
			}
		}
	case value.Kind() == reflect.Slice:
		lines = append(lines, fmt.Sprintf("%s has %d", path, value.Len()))
		for i := range value.Len() {
			lines = append(lines, settingLines(fmt.Sprintf("%s[%d]", path, i), value.Index(i))...)
		}
	default:
		lines = append(lines, fmt.Sprintf("%s = %q", path, fmt.Sprint(value)))
	}
	return lines
}

// The record has the keys of the released manual. Each must be set by one of the files, so that
// TestRecordedSettings fails if it goes or comes to mean something else. So must each key of today's
// manual, so that the next release can be recorded as it is.
func TestRecordedKeys(t *testing.T) {
	var set []string
	for _, file := range configFiles(t) {
		document, err := toml.DecodeFile(file, &struct{}{})
		if err != nil {
			t.Fatal(err)
		}
		for _, key := range document.Keys() {
			if len(key) > 1 && key[0] == "segment" {
				key = slices.Concat(toml.Key{"segment", "NAME"}, key[2:])
			}
			set = append(set, key.String())
		}
	}
	if *recording {
		writeRecord(t, "keys.txt", manualKeys(t))
	}
	for _, key := range slices.Concat(recorded(t, "keys.txt"), manualKeys(t)) {
		if !slices.Contains(set, key) {
			t.Errorf("no file in testdata/configs sets the key %s: add a file to own/ that does", key)
		}
	}
}

func manualKeys(t *testing.T) (keys []string) {
	_, chapter, _ := strings.Cut(readFile(t, "../../docs/configuration.md"), "\n## Keys\n")
	chapter, _, _ = strings.Cut(chapter, "\n## ")
	table := ""
	for _, match := range regexp.MustCompile("(?m)^### `\\[(.+)\\]`|^\\| `(\\w+)` \\|").FindAllStringSubmatch(chapter, -1) {
		if heading, key := match[1], match[2]; heading != "" {
			table = heading + "."
		} else {
			keys = append(keys, table+key)
		}
	}
	return keys
}
