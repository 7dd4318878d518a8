package gateway

import (
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
)

var localRanges = []netip.Prefix{
	netip.MustParsePrefix("127.0.0.0/8"), netip.MustParsePrefix("10.0.0.0/8"), netip.MustParsePrefix("172.16.0.0/12"),
	netip.MustParsePrefix("192.168.0.0/16"), netip.MustParsePrefix("169.254.0.0/16"),
	netip.MustParsePrefix("::1/128"), netip.MustParsePrefix("fc00::/7"), netip.MustParsePrefix("fe80::/10"),
}

func orLocal(allowed []netip.Prefix) []netip.Prefix {
	if len(allowed) == 0 {
		return localRanges
	}
	return allowed
}

func allows(allowed []netip.Prefix, peer netip.Addr) bool {
	return slices.ContainsFunc(orLocal(allowed), func(p netip.Prefix) bool { return p.Contains(peer.WithZone("")) })
}

// allowLine keeps all who are allowed now, since the key replaces the default.
func allowLine(allowed []netip.Prefix, peer netip.Addr) string {
	var quoted []string
	for _, prefix := range orLocal(allowed) {
		quoted = append(quoted, strconv.Quote(prefix.String()))
	}
	return fmt.Sprintf("allow = [%s, %q]", strings.Join(quoted, ", "), netip.PrefixFrom(peer.WithZone(""), peer.BitLen()))
}
