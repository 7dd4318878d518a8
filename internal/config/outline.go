package config

import (
	"fmt"
	"strings"

	"lcbgwd/internal/limits"
)

// keyPlace is where a heading or a key stands, and each item of its list if it has one.
type keyPlace struct {
	line      int
	itemLines []int
}

// extent is the size of a key together with the sections and lists around it.
type extent struct{ depth, bytes int }

// bracket is an open list or inline table.
type bracket struct {
	isList bool
	inside extent
	// key is the index of the key whose value it is, and negative within a list.
	key int
}

// outliner reads just enough TOML to place and measure the keys. The library can do neither: its
// time and memory grow with the square of a key's extent, and each line that it is asked for costs
// a pass over the file. What is not valid TOML is left for the library to explain.
type outliner struct {
	rest   string
	line   int
	places []keyPlace
	dots   int

	section extent
	open    []bracket
	// current is the key being read, or the one whose value is.
	current                    extent
	inKey, inHeading, wantItem bool
}

// pastLimit is a file that is refused before the library sees it.
type pastLimit struct {
	line int
	text string
}

func (p pastLimit) Error() string { return p.text }

// outline returns the places of all headings and keys, in the file's order.
func outline(text string) ([]keyPlace, error) {
	o := outliner{rest: text, line: 1}
	o.startKey(extent{})
	for o.rest != "" {
		var err error
		switch token := o.next(); {
		case token[0] == '#' || token == " " || token == "\t":
		case token == "\n":
			if len(o.open) == 0 {
				o.startKey(o.section)
			}
		case o.inKey:
			err = o.keyToken(token)
		default:
			err = o.valueToken(token)
		}
		if err != nil {
			return nil, err
		}
	}
	return o.places, nil
}

// next takes a comment, a string or one byte.
func (o *outliner) next() string {
	size := 1
	switch o.rest[0] {
	case '#':
		comment, _, _ := strings.Cut(o.rest, "\n")
		size = len(comment)
	case '"', '\'':
		size = stringSize(o.rest)
	}
	token := o.rest[:size]
	o.rest, o.line = o.rest[size:], o.line+strings.Count(token, "\n")
	return token
}

func stringSize(text string) int {
	mark, closing := text[:1], text[:1]
	if triple := strings.Repeat(mark, 3); strings.HasPrefix(text, triple) {
		closing = triple
	}
	for i := len(closing); i < len(text); i++ {
		switch {
		case text[i] == '\n' && closing == mark:
			return i
		case text[i] == '\\' && mark == `"`:
			i++
		case text[i] == mark[0] && closing == mark:
			return i + 1
		case strings.HasPrefix(text[i:], closing):
			// A long string may itself end in quotation marks.
			return len(text) - len(strings.TrimLeft(text[i:], mark))
		}
	}
	return len(text)
}

func (o *outliner) startKey(within extent) {
	o.current, o.inKey, o.inHeading = extent{within.depth + 1, within.bytes}, true, false
}

func (o *outliner) keyToken(token string) error {
	switch {
	case token == "[":
		o.startKey(extent{})
		o.inHeading = true
	case token == "}":
		return o.valueToken(token)
	case token == "=", token == "]" && o.inHeading:
		if o.inHeading {
			o.section = o.current
		}
		o.inKey, o.places = false, append(o.places, keyPlace{line: o.line})
		return o.checkLimits()
	case token == ".":
		o.dots++
		o.current.depth++
	default:
		o.current.bytes += len(token)
	}
	return nil
}

func (o *outliner) valueToken(token string) error {
	inner := bracket{key: -1}
	if len(o.open) > 0 {
		inner = o.open[len(o.open)-1]
	}
	if o.wantItem && token != "]" && inner.key >= 0 {
		o.places[inner.key].itemLines = append(o.places[inner.key].itemLines, o.line)
	}
	o.wantItem = false
	switch {
	case token == "[":
		o.current.depth++
		list := bracket{isList: true, inside: o.current, key: len(o.places) - 1}
		if inner.isList {
			list.key = -1
		}
		o.open, o.wantItem = append(o.open, list), true
		return o.checkLimits()
	case token == "{":
		o.open = append(o.open, bracket{inside: o.current, key: -1})
		o.startKey(o.current)
	case len(o.open) == 0:
	case token == "]", token == "}":
		o.open, o.inKey = o.open[:len(o.open)-1], false
	case token == "," && inner.isList:
		o.current, o.wantItem = inner.inside, true
	case token == ",":
		o.startKey(inner.inside)
	}
	return nil
}

func (o *outliner) checkLimits() error {
	switch {
	case o.current.depth > limits.FileNesting:
		return pastLimit{o.line, fmt.Sprintf("is nested more than %d deep, and no setting needs more than a list in [segment.NAME]; "+
			"look for a bracket that is not closed, or check the path", limits.FileNesting)}
	case o.current.bytes > limits.FileKeyBytes:
		return pastLimit{o.line, fmt.Sprintf("has a key that is over %d bytes long with its section's name; shorten it", limits.FileKeyBytes)}
	case len(o.places)+o.dots > limits.FileKeyParts:
		return pastLimit{o.line, fmt.Sprintf("has more than %d keys, which is more than the limit of %d segments can use; check the path",
			limits.FileKeyParts, limits.Segments)}
	}
	return nil
}
