package gateway

import (
	"lcbgwd/internal/device/adapter"
	"lcbgwd/internal/edge/canport"
	"lcbgwd/internal/edge/listen"
	"lcbgwd/internal/edge/port"
	"lcbgwd/internal/edge/serialport"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/edge/wsconn"
)

// This file turns the settings into what each package of the edge is to open.

// wantedPorts lists the links that the gateway opens itself. A new kind of port is added here.
func (g *Gateway) wantedPorts(settings Settings) (wanted []port.Wanted) {
	for _, s := range settings.Segments {
		if s.CAN != "" {
			// A reload changes the bitrate without opening the interface anew.
			bitrate := func() uint32 { return uint32(g.settings.segment(s.Name).Bitrate) }
			wanted = append(wanted, canport.Wanted(s.Name, s.CAN, bitrate))
		}
		if s.Serial != "" {
			wanted = append(wanted, serialport.Wanted(s.Name, s.Serial, s.serial()))
		}
		for _, target := range s.Connect {
			wanted = append(wanted, g.uplinks.Wanted(tcpconn.ForSegment(s.Name), target))
		}
	}
	for _, target := range settings.OpenLCBTCP.Connect {
		wanted = append(wanted, g.uplinks.Wanted(tcpconn.ForOpenLCBTCP, target))
	}
	return wanted
}

func (s Settings) wantedListeners() (wanted []listen.Wanted) {
	add := func(address string, role tcpconn.Role) {
		if address != "" {
			wanted = append(wanted, listen.Wanted{Address: address, Role: role})
		}
	}
	for _, segment := range s.Segments {
		add(segment.Listen, tcpconn.ForSegment(segment.Name))
	}
	add(s.OpenLCBTCP.Listen, tcpconn.ForOpenLCBTCP)
	add(s.HTTPListen, tcpconn.ForHTTP)
	return wanted
}

func (s Settings) webSocketSegments() (segments []wsconn.Segment) {
	for _, segment := range s.Segments {
		segments = append(segments, segment.webSocket())
	}
	return segments
}

func (s Segment) webSocket() wsconn.Segment { return wsconn.Segment{Name: s.Name, Pages: s.WebSocket} }

func (s Segment) serial() serialport.Settings {
	return serialport.Settings{Adapter: adapter.Name(s.Adapter), Baud: uint32(s.Baud), Bitrate: uint32(s.Bitrate), FlowControl: s.FlowControl}
}
