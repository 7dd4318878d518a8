package monitor

import (
	"encoding/binary"
	"strconv"

	"lcbgwd/canlink"
	"lcbgwd/internal/view/search"
)

// mostRemembered bounds the verdicts that one search keeps.
const mostRemembered = 16384

// Matching returns a test for the records that the page's filter would show for the same words.
// A layout repeats itself, so the test puts each different record into words only once.
func Matching(words search.Words, glossary Glossary) func(*Record) bool {
	verdicts := map[string]bool{}
	var key []byte
	return func(record *Record) bool {
		key = record.appendContent(key[:0])
		verdict, known := verdicts[string(key)]
		if !known {
			if len(verdicts) == mostRemembered {
				clear(verdicts)
			}
			verdict = words.Match(record.Entry(glossary).searchText())
			verdicts[string(key)] = verdict
		}
		return verdict
	}
}

// appendContent appends all that a record's words depend on.
func (r *Record) appendContent(key []byte) []byte {
	key = append(append(key, r.name()...), 0)
	if r.Kind == Frames {
		return append(canlink.AppendGridConnect(key, r.Frame), r.Frame.Length)
	}
	key = strconv.AppendBool(key, r.Question)
	key = r.Message.Destination.Append(r.Message.Source.Append(key))
	key = binary.BigEndian.AppendUint64(key, uint64(r.Length)<<16|uint64(r.Message.MTI))
	return append(key, r.Message.Data...)
}

// searchText is what entrySearchText in the page's entry.js gives.
func (e Entry) searchText() string {
	words := []string{
		e.Title, e.Detail, e.SourceName, e.DestinationName, e.SourceLabel, e.DestinationLabel, e.ConsumedBy, e.Question,
		Place{e.Segment, e.Link}.name(), e.MTI,
	}
	if e.Type == EntryFrame {
		words = append(words, e.frameText())
	}
	return search.Text(words, append([]string{e.Source, e.Destination, e.Event}, e.Consumers...))
}
