package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"lcbgwd/internal/status"
)

var (
	portState = gauge("port_state",
		"1 for the state that a CAN or serial port is in, else 0.", "segment", "port", "state")
	portFrames = counter("port_frames_total",
		"Frames received from and sent to a CAN or serial port.", "segment", "port", "direction")
	portNodes = gauge("port_nodes",
		"Nodes that were last heard on a CAN or serial port.", "segment", "port")
	portQueue = gauge("port_queue_frames",
		"Frames that wait for the bus.", "segment", "port")
	portWait = describe("port_queue_wait_seconds",
		"How long frames waited for their turn on the bus.", "segment", "port")

	busBitrate = gauge("bus_bitrate",
		"Bits per second of the bus; 125000 where the port reports none.", "segment", "port")
	busBitTimes = counter("bus_bit_times_total",
		"Bit times that the frames of both directions took on the wire, stuff bits included.", "segment", "port")
	busLoad = gauge("bus_load_ratio",
		"Share of the bitrate used in the last two seconds, from 0 to 1.", "segment", "port")

	controllerState = gauge("can_controller_state",
		"1 for the state that the CAN controller is in, else 0.", "segment", "port", "state")
	controllerErrors = gauge("can_controller_errors",
		"The controller's receive (in) and transmit (out) error counts, if its driver reports them.",
		"segment", "port", "direction")
	errorFrames = counter("can_error_frames_total",
		"Error frames from the CAN driver.", "segment", "port", "class")
	overruns = counter("can_overruns_total",
		"Received frames lost before the gateway could read them.", "segment", "port", "buffer")
)

var portStates = []status.LinkState{status.LinkUp, status.LinkDown, status.LinkStalled, status.LinkBlocked}

func (s scrape) port(link *status.Link) {
	bus := link.Bus
	sendState(s, portState, portStates, link.State)
	s.sendDirections(portFrames, link.In, link.Out)
	s.send(portNodes, float64(link.Nodes))
	s.send(portQueue, float64(bus.QueuedFrames))
	s.sendWaits(&bus.Wait)
	s.send(busBitrate, float64(bus.Bitrate))
	s.send(busBitTimes, float64(bus.Bits))
	s.send(busLoad, bus.Load)
	// Most serial adapters tell nothing of their controller, and unknown is not zero.
	if link.Kind == status.LinkCAN || bus.Errors != nil {
		s.controller(bus)
	}
}

func (s scrape) controller(bus *status.Bus) {
	sendState(s, controllerState, status.ControllerStates, bus.Controller)
	if bus.RxErrors != nil {
		s.with(directionIn).send(controllerErrors, float64(*bus.RxErrors))
	}
	if bus.TxErrors != nil {
		s.with(directionOut).send(controllerErrors, float64(*bus.TxErrors))
	}
	sendEach(s, errorFrames, bus.Errors)
	s.with("controller").send(overruns, float64(bus.Overruns))
	s.with("socket").send(overruns, float64(bus.SocketOverflows))
}

func (s scrape) sendWaits(waits *status.Histogram) {
	cumulative := make(map[float64]uint64, len(status.WaitBounds))
	var count uint64
	for i, bound := range status.WaitBounds {
		count += waits.Buckets[i]
		cumulative[bound.Seconds()] = count
	}
	s.out <- prometheus.MustNewConstHistogram(portWait, waits.Count, waits.Sum.Seconds(), cumulative, s.labels...)
}
