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

var loopback4, loopback6 = netip.MustParseAddr("127.0.0.1"), netip.IPv6Loopback()

// Contain takes 127.0.0.1 and ::1 for one address, since a program that is told "localhost" may use either.
func (r Ranges) Contain(peer netip.Addr) bool {
	peer = peer.WithZone("")
	isLocalhost := peer == loopback4 || peer == loopback6
	return slices.ContainsFunc(r, func(p netip.Prefix) bool {
		return p.Contains(peer) || (isLocalhost && (p.Contains(loopback4) || p.Contains(loopback6)))
	})
}

// LocalWord stands for DefaultRanges in the configuration file's list. No list of ranges could, since a
// provider changes a home's IPv6 network from time to time.
const LocalWord = "local"

// List is who may connect, as the settings have it.
type List struct {
	Ranges Ranges
	// Local adds DefaultRanges, which a list without ranges has in any case.
	Local bool
}

func (l List) admits(peer netip.Addr, byDefault Ranges) bool {
	return l.Ranges.Contain(peer) || (l.hasDefault() && byDefault.Contain(peer))
}

func (l List) hasDefault() bool { return l.Local || len(l.Ranges) == 0 }

// Items returns the list as the configuration file has it.
func (l List) Items() (texts []string) {
	if l.Local {
		texts = append(texts, LocalWord)
	}
	for _, prefix := range l.Ranges {
		texts = append(texts, prefix.String())
	}
	return texts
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
func (l List) lineWith(peer netip.Addr) string {
	return ListLine("allow", List{append(slices.Clip(l.Ranges), rangeOf(peer)), l.hasDefault()}.Items())
}

// ListLine returns the line of the configuration file that sets a key to a list.
func ListLine(key string, items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = strconv.Quote(item)
	}
	return key + " = [" + strings.Join(quoted, ", ") + "]"
}
