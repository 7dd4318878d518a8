package sim

import (
	"time"

	"go.einride.tech/can"

	"lcbgwd/canlink"
)

// Hub is a plain hub, such as OpenMRN's: it passes each frame to all its other ports, in the order of
// arrival, and understands none. It is an End for any number of cables that carry GridConnect.
type Hub struct {
	pause freeze
	ports []func(can.Frame)
}

// AddHub adds a hub that has no ports.
func (w *World) AddHub() *Hub { return &Hub{pause: freeze{world: w}} }

// Pause stops the hub for a time, as Gateway.Pause does.
func (h *Hub) Pause(duration time.Duration) { h.pause.hold(duration) }

// AddPort joins the hub to a bus.
func (h *Hub) AddPort(bus *Bus) {
	h.ports = append(h.ports, bus.Attach(h.receiver(len(h.ports)), func(can.Frame) {}))
}

func (h *Hub) plug(s *socket) {
	program, send := NewGridConnectProgram(func() {}, h.receiver(len(h.ports)))
	h.ports = append(h.ports, send)
	program.plug(s)
}

func (h *Hub) receiver(port int) func(can.Frame) {
	var from inbox
	return func(frame can.Frame) {
		h.pause.pass(&from, func() {
			for other, send := range h.ports {
				if other != port {
					send(frame)
				}
			}
		})
	}
}

// NewGridConnectProgram returns a program for the end of a Cable, and the function that sends it a frame.
func NewGridConnectProgram(connected func(), receive func(can.Frame)) (*Program, func(can.Frame)) {
	var decoder canlink.GridConnectDecoder
	var text []byte
	p := NewProgram(func() {
		decoder = canlink.GridConnectDecoder{}
		connected()
	}, func(data []byte) []byte {
		frame, rest, err := decoder.Decode(data)
		if err == nil {
			receive(frame)
		}
		return rest
	})
	return p, func(frame can.Frame) {
		text = canlink.AppendGridConnect(text[:0], frame)
		p.Write(text)
	}
}
