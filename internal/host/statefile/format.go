package statefile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"lcbgwd/aliasmap"
	"lcbgwd/internal/host/textfile"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// format is the version that this release writes. Every later release must open it: see testdata.
// A new field needs no new version, since a reader skips those that it does not know.
const format = 1

// document is the file. It has types of its own, so that no change elsewhere can change the format.
type document struct {
	Format   int       `json:"format"`
	Boards   []board   `json:"boards,omitempty"`
	Gateways []gateway `json:"gateways,omitempty"`
	Proxies  []proxy   `json:"proxies,omitempty"`
	Visitors []nodeID  `json:"visitors,omitempty"`
}

type board struct {
	ID              nodeID  `json:"id"`
	Name            string  `json:"name,omitempty"`
	Description     string  `json:"description,omitempty"`
	Manufacturer    string  `json:"manufacturer,omitempty"`
	Model           string  `json:"model,omitempty"`
	HardwareVersion string  `json:"hardware_version,omitempty"`
	SoftwareVersion string  `json:"software_version,omitempty"`
	Kind            string  `json:"kind"`
	Segment         string  `json:"segment"`
	LinkKind        string  `json:"link_kind"`
	Link            string  `json:"link"`
	Absent          minutes `json:"absent_minutes,omitempty"`
	Listed          bool    `json:"listed"`
	Produces        events  `json:"produces,omitempty"`
	Consumes        events  `json:"consumes,omitempty"`
	ProducesRanges  events  `json:"produces_ranges,omitempty"`
	ConsumesRanges  events  `json:"consumes_ranges,omitempty"`
}

type gateway struct {
	ID   nodeID `json:"id"`
	Name string `json:"name,omitempty"`
	Page string `json:"page,omitempty"`
}

type proxy struct {
	Segment string `json:"segment"`
	Node    nodeID `json:"node"`
	Alias   alias  `json:"alias"`
}

// minutes is small enough that any value fits a time.Duration.
type minutes uint16

func minutesOf(d time.Duration) minutes   { return minutes(min(d/time.Minute, 1<<16-1)) }
func (m minutes) duration() time.Duration { return time.Duration(m) * time.Minute }

type nodeID olcb.NodeID

func (id nodeID) MarshalText() ([]byte, error) { return []byte(olcb.NodeID(id).String()), nil }

func (id *nodeID) UnmarshalText(text []byte) error {
	parsed, err := olcb.ParseNodeID(string(text))
	if err != nil {
		return fmt.Errorf("%.40q is not a node ID", text)
	}
	*id = nodeID(parsed)
	return nil
}

type alias aliasmap.Alias

func (a alias) MarshalText() ([]byte, error) { return []byte(aliasmap.Alias(a).String()), nil }

func (a *alias) UnmarshalText(text []byte) error {
	const aliasBits = 12
	parsed, err := strconv.ParseUint(string(text), 16, aliasBits)
	if err != nil {
		return fmt.Errorf("%.40q is not an alias", text)
	}
	*a = alias(parsed)
	return nil
}

// events are written as one text, with a space between two IDs. A list of JSON strings takes several
// times as long to read.
type events []olcb.EventID

const eventDigits = 16

func (e events) MarshalText() ([]byte, error) {
	text := make([]byte, 0, len(e)*(eventDigits+1))
	for i, event := range e {
		if i > 0 {
			text = append(text, ' ')
		}
		text = fmt.Appendf(text, "%016X", uint64(event))
	}
	return text, nil
}

func (e *events) UnmarshalText(text []byte) error {
	*e = nil
	for word := range strings.FieldsSeq(string(text)) {
		event, err := strconv.ParseUint(word, 16, 64)
		if err != nil || len(word) != eventDigits {
			return fmt.Errorf("%.40q is not an event ID of %d hexadecimal digits", word, eventDigits)
		}
		*e = append(*e, olcb.EventID(event))
	}
	slices.Sort(*e)
	*e = slices.Compact(*e)
	return nil
}

func encode(all inventory.Inventory) ([]byte, error) {
	d := document{Format: format}
	for _, b := range all.Boards {
		d.Boards = append(d.Boards, board{
			ID: nodeID(b.ID), Name: b.Info.UserName, Description: b.Info.UserDescription,
			Manufacturer: b.Info.Manufacturer, Model: b.Info.Model,
			HardwareVersion: b.Info.HardwareVersion, SoftwareVersion: b.Info.SoftwareVersion,
			Kind: string(b.Kind), Segment: b.Place.Segment, LinkKind: string(b.Place.Kind), Link: b.Place.Link,
			Absent: minutesOf(b.AbsentFor), Listed: b.Listed,
			Produces: b.Events.Produces, Consumes: b.Events.Consumes,
			ProducesRanges: b.Events.ProducesRanges, ConsumesRanges: b.Events.ConsumesRanges,
		})
	}
	for _, g := range all.Gateways {
		d.Gateways = append(d.Gateways, gateway{ID: nodeID(g.ID), Name: g.Name, Page: g.Page})
	}
	for _, p := range all.Proxies {
		d.Proxies = append(d.Proxies, proxy{Segment: p.Segment, Node: nodeID(p.Node), Alias: alias(p.Alias)})
	}
	for _, id := range all.Visitors {
		d.Visitors = append(d.Visitors, nodeID(id))
	}
	// What could not be read again must not replace what can.
	if err := d.check(); err != nil {
		return nil, err
	}
	data, err := json.MarshalIndent(d, "", "\t")
	if len(data) >= limits.StateFileBytes {
		return nil, errTooLarge
	}
	return append(data, '\n'), err
}

// newerFormat is the error for a file of a later release, and has that file's version.
type newerFormat string

func (n newerFormat) Error() string {
	return fmt.Sprintf("has format %s, and this release reads up to format %d", string(n), format)
}

// opening is how the file of every release begins, whatever follows and however long that is.
var opening = regexp.MustCompile(`^\s*\{\s*"format"\s*:\s*([2-9]|[1-9]\d{1,8})\b`)

var errTooLarge = fmt.Errorf("it is larger than %d MiB", limits.StateFileBytes>>20)

func decode(data []byte) (inventory.Inventory, error) {
	d, err := parse(data)
	if err != nil {
		return inventory.Inventory{}, err
	}
	return d.inventory(), d.check()
}

func parse(data []byte) (d document, err error) {
	if version := opening.FindSubmatch(data); version != nil {
		return d, newerFormat(version[1])
	}
	if len(data) > limits.StateFileBytes {
		return d, errTooLarge
	}
	// The owner may have saved it from an editor.
	text, err := textfile.Decode(data)
	if err != nil {
		return d, errors.New("it is not text")
	}
	if len(text.Guessed) > 0 {
		return d, fmt.Errorf("line %d is not UTF-8", text.Guessed[0])
	}
	data = []byte(text.Content)
	if err = json.Unmarshal(data, &d); err != nil {
		// A later format may have other types, and a tool may have moved its version from the front.
		var header struct{ Format int }
		_ = json.Unmarshal(data, &header)
		d.Format = header.Format
	}
	switch {
	case d.Format > format:
		return d, newerFormat(strconv.Itoa(d.Format))
	case err != nil:
		return d, explain(err, text.Content)
	case d.Format < 1:
		return d, errors.New("it has no format version")
	}
	return d, nil
}

func explain(err error, text string) error {
	lineAt := func(offset int64) int { return 1 + strings.Count(text[:min(int(offset), len(text))], "\n") }
	if strings.TrimSpace(text) == "" {
		return errors.New("it is empty")
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return fmt.Errorf("line %d: %w", lineAt(syntax.Offset), err)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("line %d: %s cannot be this %.40s", lineAt(wrong.Offset), cmp.Or(wrong.Field, "the file"), wrong.Value)
	}
	return err
}

func (d document) check() error {
	events, seen := 0, map[nodeID]bool{}
	for _, b := range d.Boards {
		switch {
		case b.ID == 0 || b.Segment == "":
			return errors.New("a board lacks its ID or its segment")
		case seen[b.ID]:
			return fmt.Errorf("the board %v is there twice", olcb.NodeID(b.ID))
		}
		seen[b.ID] = true
		events += len(b.Produces) + len(b.Consumes) + len(b.ProducesRanges) + len(b.ConsumesRanges)
	}
	switch {
	case slices.ContainsFunc(d.Gateways, func(g gateway) bool { return g.ID == 0 }):
		return errors.New("a gateway lacks its ID")
	case slices.ContainsFunc(d.Proxies, func(p proxy) bool { return p.Node == 0 || p.Alias == 0 }):
		return errors.New("a proxy lacks its node or its alias")
	}
	return cmp.Or(
		atMost(limits.RememberedNodes, len(d.Boards), "boards"),
		atMost(limits.RememberedNodes, len(d.Gateways), "gateways"),
		atMost(limits.RememberedNodes, len(d.Visitors), "visitors"),
		atMost(limits.RememberedProxies, len(d.Proxies), "proxies"),
		atMost(limits.IdentifiedEvents, events, "events"),
	)
}

func atMost(limit, count int, what string) error {
	if count > limit {
		return fmt.Errorf("it has %d %s, and the limit is %d", count, what, limit)
	}
	return nil
}

func (d document) inventory() (all inventory.Inventory) {
	for _, b := range d.Boards {
		kind := status.NodeKind(b.Kind)
		if kind != status.NodeSimple && kind != status.NodeFull {
			kind = status.NodeUnknown
		}
		all.Boards = append(all.Boards, inventory.Board{
			ID: olcb.NodeID(b.ID), Kind: kind, AbsentFor: b.Absent.duration(), Listed: b.Listed,
			Info: olcb.NodeInfo{
				UserName: shown(b.Name), UserDescription: shown(b.Description), Manufacturer: shown(b.Manufacturer), Model: shown(b.Model),
				HardwareVersion: shown(b.HardwareVersion), SoftwareVersion: shown(b.SoftwareVersion),
			},
			Place:  inventory.Place{Segment: b.Segment, Kind: status.LinkKind(b.LinkKind), Link: shown(b.Link)},
			Events: inventory.Events{Produces: b.Produces, Consumes: b.Consumes, ProducesRanges: b.ProducesRanges, ConsumesRanges: b.ConsumesRanges},
		})
	}
	for _, g := range d.Gateways {
		all.Gateways = append(all.Gateways, inventory.Gateway{ID: olcb.NodeID(g.ID), Name: shown(g.Name), Page: shown(g.Page)})
	}
	for _, p := range d.Proxies {
		all.Proxies = append(all.Proxies, inventory.Proxy{Segment: p.Segment, Node: olcb.NodeID(p.Node), Alias: aliasmap.Alias(p.Alias)})
	}
	for _, id := range d.Visitors {
		all.Visitors = append(all.Visitors, olcb.NodeID(id))
	}
	return all
}

// shown makes a text of the file fit to show, and no longer than one that a node could have sent.
func shown(text string) string {
	return status.Printable(fmt.Sprintf("%.*s", limits.CANMessageBytes, text))
}
