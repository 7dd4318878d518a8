package cli

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"lcbgwd/internal/status"
)

func printJSON[T any](stdout io.Writer, value T) error {
	text, err := json.MarshalIndent(value, "", "  ")
	if err == nil {
		_, err = fmt.Fprintln(stdout, printableJSON(text))
	}
	return err
}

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
