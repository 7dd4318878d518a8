package olcb

import (
	"bytes"
	"strings"
	"unicode/utf8"
)

// NodeInfo is the content of a Simple Node Information reply (SNIP §5.1).
type NodeInfo struct {
	Manufacturer    string
	Model           string
	HardwareVersion string
	SoftwareVersion string
	UserName        string
	UserDescription string
}

type infoField struct {
	text     *string
	maxBytes int
}

func (n *NodeInfo) sections() [2][]infoField {
	return [2][]infoField{
		{{&n.Manufacturer, 40}, {&n.Model, 40}, {&n.HardwareVersion, 20}, {&n.SoftwareVersion, 20}},
		{{&n.UserName, 62}, {&n.UserDescription, 63}},
	}
}

// Append appends the reply's payload to data. Text past the standard's lengths is cut between
// characters.
func (n NodeInfo) Append(data []byte) []byte {
	for _, fields := range n.sections() {
		data = append(data, byte(len(fields)))
		for _, field := range fields {
			text := strings.ReplaceAll(*field.text, "\x00", "")
			data = append(append(data, cut(text, field.maxBytes)...), 0)
		}
	}
	return data
}

func cut(text string, maxBytes int) string {
	if len(text) <= maxBytes {
		return text
	}
	for maxBytes > 0 && !utf8.RuneStart(text[maxBytes]) {
		maxBytes--
	}
	return text[:maxBytes]
}

// ParseNodeInfo reads as much of a reply's payload as there is, and reports whether it is complete.
// Early nodes send one reply as many messages, so a caller joins them until it is. The text is the
// node's own, and may be neither printable nor UTF-8.
func ParseNodeInfo(data []byte) (info NodeInfo, complete bool) {
	for _, fields := range info.sections() {
		if len(data) == 0 {
			return info, false
		}
		// The version counts the section's strings, except that 1 stands for the original set.
		count := max(int(data[0]), len(fields))
		data = data[1:]
		for i := range count {
			text, rest, terminated := bytes.Cut(data, []byte{0})
			if i < len(fields) {
				*fields[i].text = string(text)
			}
			if !terminated {
				return info, false
			}
			data = rest
		}
	}
	return info, true
}
