package words

import (
	"encoding/binary"
	"fmt"
	"strings"

	"lcbgwd/olcb"
)

func carriedNode(c content) string {
	if id, ok := olcb.ReadNodeID(c.Data); ok && id == c.Source {
		return id.String()
	}
	return c.node(c.Data)
}

func soughtNode(c content) string {
	if c.length == 0 {
		return "all nodes"
	}
	return c.node(c.Data)
}

// protocolNames follows the flags of Protocol Support Reply from the first byte's top bit
// (Message Network §3.3). The gaps are reserved.
var protocolNames = [...]string{
	"simple subset", "datagram", "stream", "memory configuration",
	"reservation", "events", "identification", "teach and learn",
	"remote button", "ACDI", "display", "SNIP", "CDI", "train control", "FDI", "",
	"", "function configuration", "firmware upgrade", "firmware upgrade active",
}

func protocols(c content) string {
	var names []string
	for bit, name := range protocolNames {
		if bit/8 < len(c.Data) && c.Data[bit/8]&(0x80>>(bit%8)) != 0 {
			names = append(names, name)
		}
	}
	return Join(", ", names...)
}

func nodeInformation(c content) string {
	info, complete := olcb.ParseNodeInfo(c.Data)
	if !complete {
		// Early nodes send a reply as many messages, none of which can be parsed alone.
		parts := strings.FieldsFunc(string(c.Data), func(r rune) bool { return r < ' ' })
		return Join(" ", "part:", strings.Join(parts, ", "))
	}
	return Join(", ", info.UserName, info.UserDescription, Join(" ", info.Manufacturer, info.Model),
		labelled("hardware ", info.HardwareVersion), labelled("software ", info.SoftwareVersion))
}

func labelled(label, text string) string {
	if text == "" {
		return ""
	}
	return label + text
}

func datagramFlags(c content) string {
	const replyPending, timeoutMask = 0x80, 0x0F
	switch {
	case len(c.Data) == 0 || c.Data[0]&replyPending == 0:
		return "OK"
	case c.Data[0]&timeoutMask == 0:
		return "OK, a reply follows"
	default:
		return fmt.Sprintf("OK, a reply follows within %d s", 1<<(c.Data[0]&timeoutMask))
	}
}

func streamData(c content) string {
	if len(c.Data) == 0 {
		return ""
	}
	return fmt.Sprintf("stream %d, %s", c.Data[0], byteCount(c.length-1))
}

// refusedMTI returns the type of message that a rejection or termination is about.
func refusedMTI(c content) (olcb.MTI, bool) {
	if (c.MTI != olcb.OptionalInteractionRejected && c.MTI != olcb.TerminateDueToError) || len(c.Data) < 4 {
		return 0, false
	}
	return olcb.MTI(binary.BigEndian.Uint16(c.Data[2:])), true
}
