package config

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"lcbgwd/gateway"
	"lcbgwd/internal/limits"
	"lcbgwd/internal/status"
)

// reader goes through a whole file, so that one run reports every fault.
type reader struct {
	file     string
	text     source
	config   Config
	claims   map[claimGroup][]claim
	faults   Faults
	warnings Faults
}

func (r *reader) fail(n *node, text string) {
	r.faults.add(r.text.explain(Fault{file: r.file, line: n.line, key: n.key.String(), text: text}), "faults")
}

func (r *reader) warn(n *node, text string) {
	r.warnings.add(Fault{file: r.file, line: n.line, key: n.key.String(), text: text}, "warnings")
}

func (r *reader) read(data []byte) {
	r.claims = map[claimGroup][]claim{}
	var err error
	r.text, err = decode(data)
	if err != nil {
		r.fail(&node{}, err.Error())
		return
	}
	root, err := parseDocument(r.text)
	if err != nil {
		r.faults = Faults{r.text.explain(syntaxFault(r.file, r.text, err))}
		return
	}
	for _, n := range root.members {
		r.readTopLevel(n)
	}
	if len(r.faults) > 0 {
		return
	}
	r.checkNetwork(root)
	r.checkAllow(root.member("allow"))
	if len(r.claims) == 0 {
		r.fail(root, `opens nothing; add a port, such as [segment.main] with can = "can0" and listen = ":12021"`)
	}
}

func (r *reader) readTopLevel(n *node) {
	settings := &r.config.Settings
	switch n.name() {
	case segmentTable:
		if !n.isTable() {
			r.fail(n, "write each segment as a section with its name, in single brackets: [segment.main]")
			return
		}
		if len(n.members) > limits.Segments {
			r.fail(&node{key: n.key, keyPlace: n.members[limits.Segments].keyPlace},
				fmt.Sprintf("there are %d segments, and the most is %d; share them among several gateways", len(n.members), limits.Segments))
			return
		}
		for _, segment := range n.members {
			r.readSegment(segment)
		}
	case openLCBTCPTable:
		readTable(r, n, openLCBTCPKeys, &settings.OpenLCBTCP)
		r.claimAddresses(n, settings.OpenLCBTCP.Listen, settings.OpenLCBTCP.Connect)
	case httpTable:
		readTable(r, n, httpKeys, settings)
		r.claimAddresses(n, settings.HTTPListen, nil)
	default:
		readKey(r, n, topKeys, &r.config)
	}
}

func (r *reader) readSegment(n *node) {
	name := n.name()
	if !n.isTable() && slices.Contains(names(segmentKeys), name) {
		r.fail(n, "this segment has no name; write [segment.main] in place of [segment]")
		return
	}
	if strings.TrimSpace(name) == "" || name != status.Printable(name) {
		r.fail(n, "a segment needs a name that can be printed, as in [segment.main]")
	}
	r.warnIfGuessed(n, name)
	segment := newSegment(name)
	readTable(r, n, segmentKeys, &segment)
	for _, member := range n.members {
		if lacksPort(&segment, member.name()) {
			r.warn(member, fmt.Sprintf("has no effect without %s; add that key or remove this one", strings.Join(needs[member.name()], " or ")))
		}
	}
	if lacksPort(&segment, "bitrate") {
		segment.Bitrate = 0
	}
	r.settleAdapter(n, &segment)
	if segment.Listen == "" {
		segment.Unpublished = false
	}
	r.claim(n.member("can"), claimInterface, segment.CAN)
	r.claim(n.member("serial"), claimDevice, segment.Serial)
	r.claimAddresses(n, segment.Listen, segment.Connect)
	r.config.Settings.Segments = append(r.config.Settings.Segments, segment)
}

func lacksPort(segment *gateway.Segment, keyName string) bool {
	return needs[keyName] != nil && !slices.ContainsFunc(segmentKeys, func(port key[gateway.Segment]) bool {
		return slices.Contains(needs[keyName], port.name) && port.show(segment) != ""
	})
}

func readTable[T any](r *reader, table *node, keys []key[T], into *T) {
	if !table.isTable() {
		r.fail(table, fmt.Sprintf("must be a section; write [%s], in single brackets, with its keys on the lines below", table.key))
	}
	for _, n := range table.members {
		readKey(r, n, keys, into)
	}
}

func readKey[T any](r *reader, n *node, keys []key[T], into *T) {
	i := slices.Index(names(keys), n.name())
	if i < 0 {
		r.fail(n, unknownKey(n, names(keys)))
		return
	}
	keys[i].read(r, n, into)
	if text, ok := n.value.(string); ok {
		r.warnIfGuessed(n, text)
	}
}

func (r *reader) warnIfGuessed(n *node, text string) {
	if r.text.guessed[n.line] && strings.ContainsFunc(text, func(c rune) bool { return c > unicode.MaxASCII }) {
		r.warn(n, fmt.Sprintf("is not UTF-8 and was read as Windows-1252, giving %q; if that is wrong, save the file as UTF-8", text))
	}
}
