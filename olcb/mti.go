package olcb

import "fmt"

// MTI is a Message Type Indicator in common format (Message Network §3.1.1).
type MTI uint16

// The message types of the Message Network, Event Transport, Datagram Transport, Simple Node
// Information and Stream Transport standards that a gateway has to tell apart.
const (
	InitializationComplete       MTI = 0x0100
	InitializationCompleteSimple MTI = 0x0101
	VerifyNodeIDAddressed        MTI = 0x0488
	VerifyNodeIDGlobal           MTI = 0x0490
	VerifiedNodeID               MTI = 0x0170
	VerifiedNodeIDSimple         MTI = 0x0171
	OptionalInteractionRejected  MTI = 0x0068
	TerminateDueToError          MTI = 0x00A8
	ProtocolSupportInquiry       MTI = 0x0828
	ProtocolSupportReply         MTI = 0x0668

	ConsumerIdentifiedValid   MTI = 0x04C4
	ConsumerIdentifiedInvalid MTI = 0x04C5
	ConsumerIdentifiedUnknown MTI = 0x04C7
	ConsumerRangeIdentified   MTI = 0x04A4
	ProducerIdentifiedUnknown MTI = 0x0547
	IdentifyEventsAddressed   MTI = 0x0968
	IdentifyEventsGlobal      MTI = 0x0970
	EventReport               MTI = 0x05B4
	EventReportWithPayload    MTI = 0x0F14

	Datagram           MTI = 0x1C48
	DatagramReceivedOK MTI = 0x0A28
	DatagramRejected   MTI = 0x0A48

	SimpleNodeInfoRequest MTI = 0x0DE8
	SimpleNodeInfoReply   MTI = 0x0A08

	StreamData MTI = 0x1F88
)

// Addressed reports whether messages of this type have a destination.
func (m MTI) Addressed() bool { return m&0x0008 != 0 }

// Simple reports whether simple nodes need global messages of this type.
func (m MTI) Simple() bool { return m&0x0010 != 0 }

// Special reports whether gateways must not forward messages of this type.
func (m MTI) Special() bool { return m&0x2000 != 0 }

// String returns the value in hexadecimal, such as 0x05B4.
func (m MTI) String() string { return fmt.Sprintf("0x%04X", uint16(m)) }
