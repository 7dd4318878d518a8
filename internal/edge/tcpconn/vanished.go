package tcpconn

import (
	"net"
	"time"

	"lcbgwd/internal/limits"
)

const peerWatch = 2 * time.Second

// keepAlive finds a peer that has vanished from an idle connection within limits.PeerVanished.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 10 * time.Second, Interval: 3 * time.Second, Count: 4}

// watchPeers finds the peers that vanish while data is on its way to them. Keep-alive probes do not
// run then, and TCP itself would take a quarter of an hour.
func (s *Set) watchPeers() {
	ticker := time.NewTicker(peerWatch)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
		case <-s.closed:
			return
		}
		var open []*conn
		s.engine.Do(func() {
			for c := range s.open {
				open = append(open, c)
			}
		})
		for _, c := range open {
			if silent, reason := silence(c.Socket); silent > limits.PeerVanished {
				s.engine.Do(func() { c.end(reason, "it has taken nothing for "+silent.Round(time.Second).String()) })
			}
		}
	}
}
