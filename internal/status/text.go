package status

import (
	"strings"
	"unicode"
)

// Printable makes text from outside harmless in a log or a terminal: invalid UTF-8, control
// characters and the marks that reorder text each become U+FFFD.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if (r < ' ' || r > '~') && unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
