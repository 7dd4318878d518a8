package tcpconn

import (
	"bytes"
	"io"

	"lcbgwd/internal/status"
)

// wrongStart is why a connection's first bytes rule it out.
type wrongStart struct {
	reason status.Disconnect
	text   string
}

func (w *wrongStart) Error() string { return w.text }

// opening is how another protocol begins. Its mask, if any, has the bits that matter.
type opening struct {
	bytes, mask string
	verdict     *wrongStart
}

var (
	webRequest = &wrongStart{status.DisconnectHTTP, "it began with an HTTP request"}
	// A web page can put text of its own choosing, frames included, into any of these.
	webOpenings = []opening{
		{bytes: "GET ", verdict: webRequest}, {bytes: "POST ", verdict: webRequest},
		{bytes: "HEAD ", verdict: webRequest}, {bytes: "PUT ", verdict: webRequest},
		{bytes: "OPTIONS ", verdict: webRequest}, {bytes: "DELETE ", verdict: webRequest},
		{bytes: "PATCH ", verdict: webRequest}, {bytes: "CONNECT ", verdict: webRequest},
		{bytes: "TRACE ", verdict: webRequest}, {bytes: "PRI * ", verdict: webRequest},
		{bytes: "\x16\x03", verdict: &wrongStart{status.DisconnectHTTP, "it began with a TLS handshake, as for HTTPS"}},
		{
			bytes: "\x00\x00\x00\x00\x21\x12\xA4\x42", mask: "\xFF\x00\x00\x00\xFF\xFF\xFF\xFF",
			verdict: &wrongStart{status.DisconnectHTTP, "it began with a STUN request, as for WebRTC"},
		},
	}

	gridConnectHere = &wrongStart{status.DisconnectWrongProtocol, "it speaks GridConnect, and this port is for OpenLCB-TCP"}
	otherOpenings   = map[Protocol][]opening{
		GridConnect: {{
			bytes: "\x80\x00\x00", mask: "\xB3\xFF\xFC",
			verdict: &wrongStart{status.DisconnectWrongProtocol, "it speaks OpenLCB-TCP, and this port is for GridConnect"},
		}},
		OpenLCBTCP: {
			{bytes: ":", verdict: gridConnectHere}, {bytes: "\n:", verdict: gridConnectHere},
			{bytes: "\r\n:", verdict: gridConnectHere},
		},
	}
)

// sniff reads until the first bytes show that they are not those of another protocol, and returns
// them. The core has seen none of them by then.
func sniff(connection io.Reader, buffer []byte, expected Protocol) ([]byte, error) {
	for size := 0; ; {
		count, err := connection.Read(buffer[size:])
		if err != nil {
			return nil, err
		}
		size += count
		undecided := false
		for _, openings := range [][]opening{webOpenings, otherOpenings[expected]} {
			for _, o := range openings {
				if !o.agrees(buffer[:size]) {
					continue
				}
				if size >= len(o.bytes) {
					return nil, o.verdict
				}
				undecided = true
			}
		}
		if !undecided {
			return buffer[:size], nil
		}
	}
}

func (o opening) agrees(head []byte) bool {
	head = bytes.Clone(head[:min(len(head), len(o.bytes))])
	for i := range min(len(head), len(o.mask)) {
		head[i] &= o.mask[i]
	}
	return string(head) == o.bytes[:len(head)]
}
