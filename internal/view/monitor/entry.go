package monitor

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"go.einride.tech/can"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/internal/lcc/gridconnect"
	"lcbgwd/internal/status"
	"lcbgwd/internal/view/words"
	"lcbgwd/olcb"
)

// Entry is one line of the monitor's stream. The JSON names are part of the released interface.
type Entry struct {
	Type    EntryType `json:"type"`
	Time    time.Time `json:"time"`
	Serial  Serial    `json:"serial,omitempty"`
	Segment string    `json:"segment,omitempty"`
	Link    string    `json:"link,omitempty"`
	// Title says what kind of message or frame it is, and Detail what it holds. Both are for people.
	Title  string `json:"title,omitempty"`
	Detail string `json:"detail,omitempty"`

	MTI             string `json:"mti,omitempty"`
	Source          string `json:"source,omitempty"`
	SourceName      string `json:"source_name,omitempty"`
	Destination     string `json:"destination,omitempty"`
	DestinationName string `json:"destination_name,omitempty"`
	Event           string `json:"event,omitempty"`
	EventName       string `json:"event_name,omitempty"`
	// SourceLabel and DestinationLabel are set for a node whose name another has too, as status.Node's Label is.
	SourceLabel      string `json:"source_label,omitempty"`
	DestinationLabel string `json:"destination_label,omitempty"`
	// Question is set for what a gateway asks by itself, and for the answers. It says what that is for.
	Question string `json:"question,omitempty"`
	// Consumers are the first of the nodes that consume a reported event. ConsumedBy is for people.
	Consumers  []string `json:"consumers,omitempty"`
	ConsumedBy string   `json:"consumed_by,omitempty"`

	// Header has eight hexadecimal digits for an extended frame, and three for a standard one.
	Header string `json:"header,omitempty"`
	Remote bool   `json:"remote,omitempty"`

	// Data is hexadecimal. Length counts all the bytes, of which Data may hold only the first.
	Data   string `json:"data,omitempty"`
	Length int    `json:"length,omitempty"`

	Missed uint64 `json:"missed,omitempty"`
	// StartedAt is in a sign of life. Serial numbers begin anew when it changes.
	StartedAt time.Time `json:"started_at,omitzero"`
	More      bool      `json:"more,omitempty"`
}

// EntryType says which fields of an Entry are set.
type EntryType string

// The types of entry.
const (
	EntryMessage EntryType = "message"
	EntryFrame   EntryType = "frame"
	// EntryMissed stands for records that the viewer was too slow for.
	EntryMissed EntryType = "missed"
	// EntryAlive opens the stream and recurs, so that a quiet layout differs from a lost daemon.
	EntryAlive EntryType = "alive"
	// EntryStart opens an excerpt of the history, and says how far back that was searched.
	EntryStart EntryType = "start"
)

// Glossary says what is known of IDs now. A name that is not known is "".
type Glossary interface {
	words.Names
	// NodeLabel is "" unless another node has the same name.
	NodeLabel(olcb.NodeID) string
	Consumers(olcb.EventID) []olcb.NodeID
}

// Entry puts the record into words. A frame needs no glossary.
func (r *Record) Entry(glossary Glossary) Entry {
	e := r.Bare()
	if r.Kind == Frames {
		e.Title, e.Detail = words.Frame(&r.Frame)
	} else {
		e.setMessage(&r.Message, r.Length, glossary)
	}
	if r.Question {
		e.Question = purpose(&r.Message)
	}
	return e
}

// Bare returns an entry without words, which is all that a frame's line needs.
func (r *Record) Bare() Entry {
	e := Entry{Time: r.At, Serial: r.Serial, Segment: r.Segment, Link: r.Link}
	if r.Kind == Frames {
		e.setFrame(&r.Frame)
	}
	return e
}

func (e *Entry) setMessage(m *olcb.Message, length int, glossary Glossary) {
	e.Type, e.MTI, e.Data, e.Length = EntryMessage, m.MTI.String(), fmt.Sprintf("%X", m.Data), length
	e.Source, e.SourceName = m.Source.String(), status.Printable(glossary.NodeName(m.Source))
	e.SourceLabel = status.Printable(glossary.NodeLabel(m.Source))
	if m.MTI.Addressed() {
		e.DestinationLabel = status.Printable(glossary.NodeLabel(m.Destination))
		e.Destination, e.DestinationName = m.Destination.String(), status.Printable(glossary.NodeName(m.Destination))
	}
	if event, ok := m.Event(); ok {
		e.Event = event.String()
		if !eventproto.IsRange(m.MTI) {
			e.EventName = status.Printable(glossary.EventName(event))
		}
		if eventproto.IsReport(m.MTI) {
			e.setConsumers(glossary.Consumers(event), glossary)
		}
	}
	title, detail := words.Message(*m, length, glossary)
	e.Title, e.Detail = title, status.Printable(detail)
}

// setConsumers keeps a line short, since every node of a layout may consume the emergency stop.
func (e *Entry) setConsumers(nodes []olcb.NodeID, glossary Glossary) {
	const mostListed, mostNamed = 32, 3
	var names []string
	for i, node := range nodes[:min(len(nodes), mostListed)] {
		e.Consumers = append(e.Consumers, node.String())
		if i < mostNamed {
			names = append(names, cmp.Or(glossary.NodeLabel(node), glossary.NodeName(node), node.String()))
		}
	}
	e.ConsumedBy = status.Printable(strings.Join(names, ", "))
	if len(nodes) > mostNamed {
		e.ConsumedBy += fmt.Sprintf(" and %d more", len(nodes)-mostNamed)
	}
}

func (e *Entry) setFrame(frame *can.Frame) {
	format := "%03X"
	if frame.IsExtended {
		format = "%08X"
	}
	e.Type, e.Header, e.Remote = EntryFrame, fmt.Sprintf(format, gridconnect.Plain(*frame).ID), frame.IsRemote
	e.Length = min(int(frame.Length), len(frame.Data))
	if !frame.IsRemote {
		e.Data = fmt.Sprintf("%X", frame.Data[:e.Length])
	}
}
