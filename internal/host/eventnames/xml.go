package eventnames

import (
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"

	"lcbgwd/internal/limits"
)

// readXML reads what JMRI keeps in eventnames/eventNames.xml:
//
//	<eventNameStore><names><entry><eventID>…</eventID><name>…</name></entry>…</names></eventNameStore>
//
// There may be several blocks of names. The decoder expands no entity that the file defines, and opens no other file.
func (r *reader) readXML(text string) error {
	decoder := xml.NewDecoder(strings.NewReader(text))
	// The text is UTF-8 by now, whatever it declares.
	decoder.CharsetReader = func(_ string, input io.Reader) (io.Reader, error) { return input, nil }
	r.lastWins = true
	var open []string
	var id, name []byte
	entryLine := 0
	for {
		token, err := decoder.Token()
		line, _ := decoder.InputPos()
		switch token := token.(type) {
		case xml.StartElement:
			open = append(open, strings.ToLower(token.Name.Local))
			if open[0] != "eventnamestore" {
				return fmt.Errorf("starts with <%.40s>, so it is not JMRI's eventNames.xml; that is in the folder eventnames of JMRI's user files",
					token.Name.Local)
			}
			if len(open) > limits.EventNamesDepth {
				err = fmt.Errorf("elements are nested more than %d deep", limits.EventNamesDepth)
			}
			if open[len(open)-1] == "entry" {
				id, name, entryLine = id[:0], name[:0], line
			}
		case xml.CharData:
			switch depth := len(open); {
			case depth < 2 || open[depth-2] != "entry":
			case open[depth-1] == "eventid":
				id = append(id, token...)
			case open[depth-1] == "name":
				name = append(name, token...)
			}
		case xml.EndElement:
			if open[len(open)-1] == "entry" && !r.add(entryLine, string(id), string(name)) {
				return nil
			}
			open = open[:len(open)-1]
		}
		if err != nil {
			return r.endXML(line, err)
		}
	}
}

// endXML keeps the names before a fault, if there are any.
func (r *reader) endXML(line int, err error) error {
	if errors.Is(err, io.EOF) {
		return nil
	}
	var why string
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		why = syntax.Msg
	}
	why = fmt.Sprintf("the XML is damaged: %.100s", cmp.Or(why, err.Error()))
	if len(r.names) == 0 {
		return fmt.Errorf("line %d: %s; copy the file from JMRI again", line, why)
	}
	r.stop(line, why)
	return nil
}
