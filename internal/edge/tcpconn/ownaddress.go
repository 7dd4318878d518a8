package tcpconn

import (
	"cmp"
	"net/netip"
)

// OwnAddress returns this machine's address on its connections, by which their peers can reach it. Of
// several it prefers one beyond the machine itself, then one toward a hub or gateway, then IPv4. It is
// the zero value without a connection.
func (s *Set) OwnAddress() (best netip.Addr) {
	var bestRank int
	for c := range s.open {
		address, rank := AddrPort(c.Socket.LocalAddr()).Addr(), 0
		for _, drawback := range []bool{address.IsLoopback(), c.Accepted() && c.Role != ForOpenLCBTCP, address.Is6()} {
			rank *= 2
			if drawback {
				rank++
			}
		}
		// A browser cannot use an address that has a zone.
		usable := address.IsValid() && address.Zone() == "" && !c.closed
		if usable && (!best.IsValid() || cmp.Or(cmp.Compare(rank, bestRank), address.Compare(best)) < 0) {
			best, bestRank = address, rank
		}
	}
	return best
}
