package config

import (
	"strings"

	"lcbgwd/internal/host/textfile"
)

// source is a file's text in UTF-8.
type source struct {
	lines []string
	// guessed holds the numbers of the lines that were not UTF-8 and were read as Windows-1252.
	guessed map[int]bool
}

func (s source) line(number int) string {
	if number < 1 || number > len(s.lines) {
		return ""
	}
	return s.lines[number-1]
}

// explain adds the likely cause to a fault on a line whose encoding was a guess.
func (s source) explain(fault Fault) Fault {
	if s.guessed[fault.line] {
		fault.text += "; this line is not UTF-8, which may be the cause, so first save the file as UTF-8"
	}
	return fault
}

// decode takes a file in any form that a text editor saves.
func decode(data []byte) (source, error) {
	text, err := textfile.Decode(data)
	if err != nil {
		return source{}, err
	}
	decoded := source{lines: strings.Split(text.Content, "\n"), guessed: map[int]bool{}}
	for _, number := range text.Guessed {
		decoded.guessed[number] = true
	}
	for i, line := range decoded.lines {
		decoded.lines[i] = plainSpaces(line)
	}
	return decoded, nil
}

var webSpaces = strings.NewReplacer("\u00a0", " ", "\u200b", "")

// plainSpaces mends text copied from a web page, and leaves what is in quotes as it is.
func plainSpaces(line string) string {
	first, last := strings.IndexAny(line, `"'`), strings.LastIndexAny(line, `"'`)
	if first < 0 {
		return webSpaces.Replace(line)
	}
	return webSpaces.Replace(line[:first]) + line[first:last] + webSpaces.Replace(line[last:])
}
