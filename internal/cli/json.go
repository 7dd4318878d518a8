package cli

import (
	"fmt"
	"strings"

	"lcbgwd/internal/status"
)

// printableJSON makes valid JSON harmless in a terminal without changing its meaning: JSON may
// hold unescaped C1 controls and marks that reorder text, though only inside strings.
func printableJSON(text []byte) string {
	var out strings.Builder
	for _, r := range string(text) {
		switch {
		case r == '\r' || r == '\t':
			out.WriteByte(' ')
		case r == '\n' || status.Printable(string(r)) == string(r):
			out.WriteRune(r)
		default:
			fmt.Fprintf(&out, `\u%04x`, r)
		}
	}
	return out.String()
}
