// Package floors holds the whole module to one table of who may import whom. Tests may import anything.
package floors

import (
	"fmt"
	"go/parser"
	"go/token"
	"io/fs"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// table has, for the module and for some folders in it, the order of their parts from the lowest up.
// A part imports only from rows above its own here, so parts that share a row do not import each other.
// A name stands for a folder with all that is in it.
//
// Every package needs a row of the module's. Within a folder, a part without a row may import any
// other, as long as that one does not import it back.
var table = map[string][]string{
	"": {
		"olcb",
		"aliasmap",
		"internal/limits",
		"internal/status",
		"internal/lcc",
		"canlink tcplink",
		"internal/core internal/device internal/host",
		"internal/edge internal/view",
		"gateway",
		"internal/config",
		"internal/cli internal/sim",
		"cmd tools test",
	},
	"internal/core/": {
		"clock tally",
		"link",
		"report",
		"order",
		"outbox",
		"busqueue",
		"segment",
		"route",
		"loop",
		"roster",
		"boards distress memorymap ownnode",
		"overview",
	},
	"internal/core/segment/": {
		"wire others",
		"ours",
	},
	"internal/edge/": {
		"engine",
		"port tcpconn",
		"access busport",
		"canport serialport uplink listen wsconn",
	},
}

// beyondTheCore are the standard library's ways to sockets, files, goroutines and the machine's own chance.
var beyondTheCore = regexp.MustCompile(`^(net|os|sync|syscall|context|crypto/rand)(/|$)`)

const module = "lcbgwd/"

// imports has, for each package's folder, the paths that it imports.
type imports map[string][]string

func TestEachFolderImportsOnlyFromTheFloorsBelowIt(t *testing.T) {
	for _, violation := range violations(readModule(t)) {
		t.Error(violation)
	}
}

func TestEachNameInTheTableIsAFolder(t *testing.T) {
	packages := slices.Collect(maps.Keys(readModule(t)))
	for folder, rows := range table {
		for name := range strings.FieldsSeq(strings.Join(rows, " ")) {
			if !slices.ContainsFunc(packages, func(p string) bool { return within(p, folder+name) }) {
				t.Errorf("there is no package in %s", folder+name)
			}
		}
	}
}

func TestEachKindOfViolationIsFound(t *testing.T) {
	for want, all := range map[string]imports{
		"canlink imports internal/core/link, which is not below it":            {"canlink": {module + "internal/core/link"}},
		"internal/edge/new imports internal/view/web, which is not below it":   {"internal/edge/new": {module + "internal/view/web"}},
		"internal/core/link imports internal/core/route/x, which is not below": {"internal/core/link": {module + "internal/core/route/x"}},
		"internal/new has no row":             {"internal/new": nil},
		"internal/core/new imports net/netip": {"internal/core/new": {"net/netip"}},
		"internal/host/a and internal/host/b import each other": {
			"internal/host/a/x": {module + "internal/host/b"}, "internal/host/b/y": {module + "internal/host/a"},
		},
	} {
		if got := violations(all); len(got) != 1 || !strings.Contains(got[0], want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func violations(all imports) (found []string) {
	folderImports := map[[2]string]bool{}
	for from, paths := range all {
		if _, row := place("", from); row < 0 {
			found = append(found, from+" has no row in the table")
		}
		for _, path := range paths {
			to, isOurs := strings.CutPrefix(path, module)
			switch {
			case within(from, "internal/core") && beyondTheCore.MatchString(path) && !strings.HasSuffix(from, "test"):
				found = append(found, fmt.Sprintf("%s imports %s, and the core does no I/O", from, path))
			case !isOurs:
			case !mayImport(from, to):
				found = append(found, fmt.Sprintf("%s imports %s, which is not below it in the table", from, to))
			case !within(from, to) && !within(to, from):
				folderImports[whereTheyPart(from, to)] = true
			}
		}
	}
	for pair := range folderImports {
		// The parts of internal stand on floors of their own, between the public packages.
		if pair[0] < pair[1] && !slices.Contains(pair[:], "internal") && folderImports[[2]string{pair[1], pair[0]}] {
			found = append(found, fmt.Sprintf("%s and %s import each other", pair[0], pair[1]))
		}
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func mayImport(from, to string) bool {
	for folder := range table {
		fromPart, fromRow := place(folder, from)
		toPart, toRow := place(folder, to)
		if fromRow >= 0 && toRow >= fromRow && fromPart != toPart {
			return false
		}
	}
	return true
}

// place returns the part of a folder that has a package, and its row. The row is -1 if there is none.
func place(folder, pkg string) (part string, row int) {
	for row, parts := range table[folder] {
		for part := range strings.FieldsSeq(parts) {
			if within(pkg, folder+part) {
				return part, row
			}
		}
	}
	return "", -1
}

func within(pkg, folder string) bool { return strings.HasPrefix(pkg+"/", folder+"/") }

// whereTheyPart returns the two folders side by side that hold two packages, neither within the other.
func whereTheyPart(a, b string) [2]string {
	aNames, bNames := strings.Split(a, "/"), strings.Split(b, "/")
	depth := 0
	for aNames[depth] == bNames[depth] {
		depth++
	}
	return [2]string{strings.Join(aNames[:depth+1], "/"), strings.Join(bNames[:depth+1], "/")}
}

// readModule reads the files for every system and build tag.
func readModule(t *testing.T) imports {
	const root = "../.."
	all := imports{}
	err := filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && path != root && (entry.Name() == "testdata" || strings.ContainsAny(entry.Name()[:1], "._")):
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		pkg := strings.TrimPrefix(filepath.ToSlash(filepath.Dir(path)), root+"/")
		paths := all[pkg]
		for _, spec := range file.Imports {
			paths = append(paths, strings.Trim(spec.Path.Value, `"`))
		}
		all[pkg] = paths
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}
