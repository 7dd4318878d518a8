package config

import (
	"strconv"
	"strings"

	"lcbgwd/internal/host/discovery"
	"lcbgwd/internal/host/origin"
)

// uplink reads an address, or a hub to be found by discovery.
func uplink(p ports) func(*node) (string, error) {
	return func(n *node) (string, error) {
		text, _ := word(n)
		if target, isTarget := discovery.ParseTarget(text); isTarget {
			return target.String(), target.Check()
		}
		return uplinkAddress(p)(n)
	}
}

func readOrigin(n *node) (string, error) {
	text, ok := n.value.(string)
	if !ok {
		return "", wrongType(n, `where the tools' pages come from, as in ["http://localhost:8000"], or [] for none`)
	}
	page, err := origin.Parse(text)
	return string(page), err
}

// publish is a switch that is on by default, for a setting whose zero value must be the default.
func publish[T any](unpublished func(*T) *bool) key[T] {
	read := func(n *node) (bool, error) {
		on, err := readBool(n)
		return !on, err
	}
	return single("publish", unpublished, read, func(off bool) string { return strconv.FormatBool(!off) })
}

// checkNetwork looks at keys that depend on another section, once the whole file is read.
func (r *reader) checkNetwork(root *node) {
	settings := &r.config.Settings
	for _, segment := range settings.Segments {
		table := root.member(segmentTable).member(segment.Name)
		if len(segment.WebSocket) > 0 && settings.HTTPListen == "" {
			r.fail(table.member("websocket"), `is served on the HTTP listener, and there is none; add [http] with listen = ":`+httpPorts.usual+`"`)
		}
		r.warnIfHostMDNS(table, segment.Connect)
		r.warnIfOthersPort(table, gridConnect, openLCBTCP, segment.Listen, segment.Connect)
		r.warnIfOddSpeed(table, segment)
	}
	tcp := root.member(openLCBTCPTable)
	if tcp == nil {
		return
	}
	r.warnIfHostMDNS(tcp, settings.OpenLCBTCP.Connect)
	r.warnIfOthersPort(tcp, openLCBTCP, gridConnect, settings.OpenLCBTCP.Listen, settings.OpenLCBTCP.Connect)
	if key := tcp.member("publish"); key != nil && settings.OpenLCBTCP.Listen == "" {
		r.warn(key, "has no effect without listen; add that key or remove this one")
		settings.OpenLCBTCP.Unpublished = false
	}
}

// warnIfHostMDNS is for a forgotten colon.
func (r *reader) warnIfHostMDNS(table *node, connect []string) {
	if len(connect) == 0 {
		return
	}
	for _, item := range table.member("connect").items() {
		if text, _ := word(item); strings.EqualFold(text, "mdns") {
			r.warn(item, `dials a machine called mdns; to join whichever hub is found, write "mdns:" with the colon`)
		}
	}
}
