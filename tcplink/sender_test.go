package tcplink_test

import (
	"testing"

	"lcbgwd/olcb"
	"lcbgwd/tcplink"
)

func TestSenderIsTheGatewayOfTheOutermostPrefix(t *testing.T) {
	const near, far, node olcb.NodeID = 0xA1, 0xA2, 0xA3
	plain := tcplink.Append(nil, far, 0, olcb.Message{MTI: olcb.VerifyNodeIDGlobal, Source: node})
	// A chained prefix counts its sender, its time and all that follows.
	chained := append(append(near.Append([]byte{0xC0, 0, 0, 0, byte(12 + len(plain))}), make([]byte, 6)...), plain...)
	var decoder tcplink.Decoder
	for want, data := range map[olcb.NodeID][]byte{far: plain, near: chained} {
		if m, _, err := decoder.Decode(data); err != nil || m.Source != node || decoder.Sender() != want {
			t.Errorf("%X is from %v by %v: %v", data, m.Source, decoder.Sender(), err)
		}
	}
}
