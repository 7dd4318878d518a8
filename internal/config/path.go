package config

import (
	"path/filepath"
	"strings"

	"lcbgwd/internal/status"
)

// filePath is a key that names another file. A relative path starts at the folder of the
// configuration file, so that it means the same to the service and to lcbgwd check.
func filePath[T any](name string, field func(*T) *string) key[T] {
	return key[T]{
		name: name,
		read: func(r *reader, n *node, into *T) {
			path, ok := n.value.(string)
			path = strings.TrimSpace(path)
			if !ok || path != status.Printable(path) {
				r.fail(n, wrongType(n, `one file's path, as in "eventNames.xml", with each backslash twice`).Error())
				return
			}
			if path != "" && !filepath.IsAbs(path) {
				path = filepath.Join(filepath.Dir(r.file), path)
				if absolute, err := filepath.Abs(path); err == nil {
					path = absolute
				}
			}
			*field(into) = path
		},
		show: func(from *T) string { return showText(*field(from)) },
	}
}
