package access

import (
	"net/netip"
	"testing"
)

func TestTheDefaultAllowsOnlyLocalAddresses(t *testing.T) {
	for address, want := range map[string]bool{
		"127.0.0.1": true, "10.1.2.3": true, "172.31.0.1": true, "192.168.0.9": true, "169.254.1.1": true,
		"::1": true, "fd00::1": true, "fe80::1%eth0": true, "172.32.0.1": false, "203.0.113.1": false, "2001:db8::1": false,
	} {
		if got := localRanges.Contain(netip.MustParseAddr(address)); got != want {
			t.Errorf("%s: %v", address, got)
		}
	}
}

func TestTheLineToAddOutlivesAPrivacyAddress(t *testing.T) {
	for peer, want := range map[string]string{
		"2001:db8:1:2:a:b:c:d": "2001:db8:1:2::/64", "fe80::5%eth0": "fe80::/64", "::1": "::1/128", "203.0.113.9": "203.0.113.9/32",
	} {
		if got := (List{}).lineWith(netip.MustParseAddr(peer)); got != `allow = ["local", "`+want+`"]` {
			t.Errorf("%s: got %s", peer, got)
		}
	}
}

func TestWhomAListAdmits(t *testing.T) {
	home := append(Ranges{netip.MustParsePrefix("2001:db8:1::/64")}, localRanges...)
	for _, test := range []struct {
		listed string
		local  bool
		peer   string
		want   bool
	}{
		{"127.0.0.1/32", false, "::1", true},
		{"::1/128", false, "127.0.0.1", true},
		{"127.0.0.1/32", false, "127.0.0.2", false},
		{"127.0.0.2/32", false, "::1", false},
		{"192.168.1.0/24", false, "::1", false},
		{"192.168.1.0/24", false, "2001:db8:1::7", false},
		{"100.64.0.0/10", true, "2001:db8:1::7", true},
		{"100.64.0.0/10", true, "100.64.0.9", true},
		{"100.64.0.0/10", true, "2001:db8:2::7", false},
	} {
		if got := (List{Ranges{netip.MustParsePrefix(test.listed)}, test.local}).admits(netip.MustParseAddr(test.peer), home); got != test.want {
			t.Errorf("%+v: got %v", test, got)
		}
	}
}
