package words

import (
	"fmt"

	"lcbgwd/internal/lcc/eventproto"
	"lcbgwd/olcb"
)

// wellKnownEvents is from Event Identifiers §5.2 and §5.3.
var wellKnownEvents = map[olcb.EventID]string{
	eventproto.EmergencyOff:  "emergency off",
	0x0100_0000_0000_FFFE:    "clear emergency off",
	eventproto.EmergencyStop: "emergency stop",
	0x0100_0000_0000_FFFC:    "clear emergency stop",
	0x0100_0000_0000_FFF8:    "new log entry",
	0x0100_0000_0000_FFF1:    "power below what the node needs",
	0x0100_0000_0000_FFF0:    "power below the standard's minimum",
	0x0100_0000_0000_FE00:    "ident button pressed",
	0x0100_0000_0000_FD01:    "link error 1",
	0x0100_0000_0000_FD02:    "link error 2",
	0x0100_0000_0000_FD03:    "link error 3",
	0x0100_0000_0000_FD04:    "link error 4",
	0x0101_0000_0000_0201:    "duplicate node ID detected",
	0x0101_0000_0000_0303:    "this node is a train",
	0x0101_0000_0000_0304:    "this node is a train control proxy",
	0x0101_0000_0000_0601:    "firmware corrupted",
	0x0101_0000_0000_0602:    "firmware upgrade requested by a switch",
}

const eventBytes = 8

func eventWords(c content) string {
	event, ok := c.Event()
	if !ok {
		return ""
	}
	if name := c.names.EventName(event); name != "" {
		return fmt.Sprintf("%s (%s)", name, Join(", ", event.String(), EventMeaning(event))) + labelled(", payload ", c.bytesFrom(eventBytes))
	}
	meaning := EventMeaning(event)
	// An event ID starts with the ID of the node that it was taken from, often the consumer.
	if owner := olcb.NodeID(event >> 16); meaning == "" && owner != c.Source {
		meaning = labelled("an event of ", c.names.NodeName(owner))
	}
	words := event.String()
	if meaning != "" {
		words += " (" + meaning + ")"
	}
	return words + labelled(", payload ", c.bytesFrom(eventBytes))
}

// EventMeaning returns what the standards say that an event means, or "".
func EventMeaning(event olcb.EventID) string {
	switch {
	case event>>32 == 0x0900_99FF:
		return "train search"
	case event>>32 == 0x0101_0100:
		return fmt.Sprintf("CBUS node %d event %d on", uint16(event>>16), uint16(event))
	case event>>32 == 0x0101_0101:
		return fmt.Sprintf("CBUS node %d event %d off", uint16(event>>16), uint16(event))
	case event>>32 == 0x0101_0200:
		return dccMeaning(uint32(event))
	case event>>24 == 0x01_0100_0001:
		return clockMeaning(byte(event>>16), uint16(event))
	}
	return wellKnownEvents[event]
}

// dccMeaning reads the low four bytes of a DCC event.
func dccMeaning(low uint32) string {
	if address := low >> 8 & 0xFFFF; low>>24 == 1 && address < 2048 {
		return fmt.Sprintf("DCC extended accessory %d, aspect %d", dccUserAddress(address), byte(low))
	}
	value := low & 0xFFFF
	if value >= 4096 {
		return ""
	}
	output := fmt.Sprintf("%d %s", dccUserAddress(value>>1), [...]string{"reverse", "normal"}[value&1])
	switch low >> 16 {
	case 0xFF:
		return "DCC accessory " + output + ", activate"
	case 0xFE:
		return "DCC accessory " + output + ", deactivate"
	case 0xFD:
		return "DCC turnout feedback " + output + ", active"
	case 0xFC:
		return "DCC turnout feedback " + output + ", inactive"
	case 0xFB:
		return fmt.Sprintf("DCC sensor %d active", value)
	case 0xFA:
		return fmt.Sprintf("DCC sensor %d inactive", value)
	}
	return ""
}

// dccUserAddress applies the linear scheme, in which address 1 is 4 on the wire and 2045 is 0.
func dccUserAddress(wire uint32) uint32 { return (wire+2048-4)%2048 + 1 }

func rangeWords(c content) string {
	event, ok := c.Event()
	if !ok {
		return ""
	}
	events := eventproto.Named(c.MTI, event)
	return fmt.Sprintf("%s to %s", events.First, events.Last())
}
