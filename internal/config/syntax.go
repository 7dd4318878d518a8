package config

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/BurntSushi/toml"
)

var (
	assignment    = regexp.MustCompile(`^([\w.-]+)\s*=\s*([^#]*)`)
	otherOperator = regexp.MustCompile(`^([\w-]+)(?:\s*:\s*|\s+)([^=]*)$`)
	spacedHeader  = regexp.MustCompile(`^\[segment[ .]\s*([^\]"']+?)\s*\]`)
	groupedDigits = regexp.MustCompile(`^\d{1,3}([, ]\d{3})+$`)
)

// syntaxFault adds a mend to what the TOML library says, from the look of the line.
func syntaxFault(file string, text source, err error) Fault {
	if limit, ok := errors.AsType[pastLimit](err); ok {
		return Fault{file: file, line: limit.line, text: limit.text}
	}
	parseError, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return Fault{file: file, text: err.Error()}
	}
	// The library's own line is one too far where the end of a line is what it did not expect.
	joined := strings.Join(text.lines, "\n")
	start := min(max(parseError.Position.Start, 0), len(joined))
	fault := Fault{file: file, line: 1 + strings.Count(joined[:start], "\n")}
	line := strings.TrimSpace(text.line(fault.line))
	if match := assignment.FindStringSubmatch(line); match != nil {
		fault.key = match[1]
	}
	fault.text = strings.TrimSuffix(parseError.Message, ".") + "; " + syntaxMend(line, parseError.Message)
	return fault
}

func syntaxMend(line, message string) string {
	code, _, _ := strings.Cut(line, "#")
	switch {
	case strings.Contains(message, "already"):
		return `give each key and each [section] once, and several values as a list: ["a", "b"]`
	case strings.Contains(message, "array terminator"):
		return "put commas between the items of the list, and end it with ]"
	case strings.ContainsAny(code, "“”„‘’«»"):
		return `replace the curly quotes with straight ones (")`
	case strings.ContainsAny(code, "\u00a0\u200b"):
		return "the line has an invisible or no-break space, so type it again"
	case strings.HasPrefix(line, ";"), strings.HasPrefix(line, "//"):
		return "start a comment with #"
	case strings.HasPrefix(line, "```"):
		return "remove the lines of backticks, which come from copying Markdown"
	case strings.Contains(message, "escape"), strings.Contains(message, "hexadecimal digits after"):
		return `put text that has a backslash in single quotes, as in '\\.\COM10'`
	case strings.Count(code, `"`)%2 == 1:
		return "close the quotes"
	}
	if match := assignment.FindStringSubmatch(line); match != nil {
		return valueMend(match[1], strings.TrimSpace(match[2]))
	}
	if match := spacedHeader.FindStringSubmatch(line); match != nil {
		return fmt.Sprintf("write [%s]", toml.Key{segmentTable, match[1]})
	}
	if match := otherOperator.FindStringSubmatch(code); match != nil {
		return fmt.Sprintf("write %s = %s", match[1], quote(strings.Trim(match[2], `"' `)))
	}
	return `a line is a [section], key = "value", an item of a list in quotes, or a comment after #`
}

func valueMend(key, value string) string {
	switch lower := strings.ToLower(value); {
	case value == "":
		return "give the key a value, or remove the line"
	case lower == "true", lower == "yes", lower == "on":
		return fmt.Sprintf("write %s = true", key)
	case lower == "false", lower == "no", lower == "off":
		return fmt.Sprintf("write %s = false", key)
	case groupedDigits.MatchString(value):
		return fmt.Sprintf("write %s = %s", key, strings.NewReplacer(",", "", " ", "").Replace(value))
	case strings.HasPrefix(value, "["), strings.Contains(value, `",`):
		return fmt.Sprintf(`write a list as %s = ["a", "b"]`, key)
	case strings.ContainsAny(value, `"'`):
		return "put one key on a line, with nothing after its value but a comment that starts with #"
	}
	return fmt.Sprintf("put the value in quotes: %s = %s", key, quote(value))
}
