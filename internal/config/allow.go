package config

import (
	"net/netip"
	"strings"

	"lcbgwd/internal/edge/access"
)

// allowKey is a list of addresses and ranges, among which one word stands for the default.
var allowKey = key[Config]{
	name: "allow",
	read: func(r *reader, n *node, into *Config) {
		for _, item := range n.items() {
			if text, _ := word(item); strings.EqualFold(text, access.LocalWord) {
				into.Settings.AllowLocal = true
			} else if prefix, err := readPrefix(item); err != nil {
				r.fail(item, err.Error())
			} else {
				into.Settings.Allow = append(into.Settings.Allow, prefix)
			}
		}
	},
	show: func(from *Config) string { return showList(allowed(from).Items(), strings.Clone) },
}

func allowed(c *Config) access.List {
	return access.List{Ranges: c.Settings.Allow, Local: c.Settings.AllowLocal}
}

// checkAllow takes the key, if the file has it.
func (r *reader) checkAllow(n *node) {
	switch list := allowed(&r.config); {
	case n == nil || list.Local:
	case len(list.Ranges) == 0:
		r.fail(n, `an empty list could mean no one or the default; remove it, or write ["127.0.0.1"] for this machine alone`)
	case !list.Ranges.Contain(netip.IPv6Loopback()):
		r.warn(n, `leaves out this machine, so lcbgwd status and any program on it are refused; add "127.0.0.1"`)
	}
}
