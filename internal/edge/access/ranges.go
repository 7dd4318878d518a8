package access

import (
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"lcbgwd/internal/host/ownnet"
)

var localRanges = Ranges{
	netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("172.16.0.0/12"),
	netip.MustParsePrefix("192.168.0.0/16"), netip.MustParsePrefix("169.254.0.0/16"),
	netip.MustParsePrefix("::1/128"), netip.MustParsePrefix("fc00::/7"), netip.MustParsePrefix("fe80::/10"),
}

// Ranges lists the addresses that may connect.
type Ranges []netip.Prefix

// DefaultRanges returns the local ranges, and the IPv6 networks that the machine is on. It asks the
// system, so the lock must not be held.
func DefaultRanges() Ranges { return slices.Concat(localRanges, ownnet.GlobalIPv6()) }

func (r Ranges) or(byDefault Ranges) Ranges {
	if len(r) == 0 {
		return byDefault
	}
	return r
}

func (r Ranges) contain(peer netip.Addr) bool {
	return slices.ContainsFunc(r, func(p netip.Prefix) bool { return p.Contains(peer.WithZone("")) })
}

// rangeOf returns the range to allow for a peer. For IPv6 that is its whole network, since a machine
// changes its address there every day.
func rangeOf(peer netip.Addr) netip.Prefix {
	bits := peer.BitLen()
	if peer.Is6() && !peer.IsLoopback() {
		bits = ownnet.SubnetBits
	}
	return netip.PrefixFrom(peer.WithZone(""), bits).Masked()
}

// lineWith returns the allow line that lets a peer in. It also lists all who are allowed now, since
// the key replaces the default.
func (r Ranges) lineWith(peer netip.Addr) string {
	var texts []string
	for _, prefix := range r {
		texts = append(texts, prefix.String())
	}
	return ListLine("allow", append(texts, rangeOf(peer).String()))
}

// ListLine returns the line of the configuration file that sets a key to a list.
func ListLine(key string, items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = strconv.Quote(item)
	}
	return key + " = [" + strings.Join(quoted, ", ") + "]"
}
