package config

import (
	"fmt"
	"net"
	"net/netip"
	"path/filepath"
	"strings"
)

// claim is something that a key opens.
type claim struct {
	by    *node
	kind  claimKind
	value string
}

type claimKind int

const (
	claimInterface claimKind = iota
	claimDevice
	claimListener
	claimUplink
)

func (r *reader) claimAddresses(table *node, listen string, connect []string) {
	r.claim(table.member("listen"), claimListener, listen)
	for _, address := range connect {
		r.claim(table.member("connect"), claimUplink, address)
	}
}

func (r *reader) claim(by *node, kind claimKind, value string) {
	if value == "" {
		return
	}
	next := claim{by: by, kind: kind, value: value}
	group := next.group()
	for _, earlier := range r.claims[group] {
		if kind != claimListener || listenersOverlap(earlier.value, value) {
			r.reportConflict(earlier, next)
			return
		}
	}
	r.claims[group] = append(r.claims[group], next)
}

func (r *reader) reportConflict(first, second claim) {
	if second.by.line < first.by.line {
		first, second = second, first
	}
	taken := fmt.Sprintf("%q is already used by %s = %q on line %d", second.value, first.by.key, first.value, first.by.line)
	switch second.kind {
	case claimListener:
		r.fail(second.by, taken+"; give each listener a port of its own")
	case claimUplink:
		// The gateway blocks the second path, so this does no harm.
		r.warn(second.by, taken+"; two uplinks to one place make a loop, so remove one")
	default:
		r.fail(second.by, taken+"; it can be in one segment only")
	}
}

// claimGroup is the same for claims that conflict. Listeners on one port only may.
type claimGroup struct {
	kind claimKind
	name string
}

func (c claim) group() claimGroup {
	name := c.value
	switch c.kind {
	case claimListener:
		_, name, _ = net.SplitHostPort(name)
	case claimDevice:
		name = realPath(name)
	case claimUplink:
		name = strings.ToLower(name)
	}
	return claimGroup{c.kind, name}
}

func listenersOverlap(a, b string) bool {
	hostA, portA, _ := net.SplitHostPort(a)
	hostB, portB, _ := net.SplitHostPort(b)
	hostA, hostB = boundHost(hostA), boundHost(hostB)
	return portA == portB && portA != "0" && (hostA == hostB || hostA == "" || hostB == "")
}

// boundHost is empty for a wildcard. Go binds both IP versions for either wildcard.
func boundHost(host string) string {
	address, err := netip.ParseAddr(host)
	switch {
	case strings.EqualFold(host, "localhost"):
		return "127.0.0.1"
	case err != nil:
		return strings.ToLower(host)
	case address.Unmap().IsUnspecified():
		return ""
	}
	return address.Unmap().String()
}

// realPath sees through /dev/serial/by-id while the adapter is plugged in.
func realPath(device string) string {
	if target, err := filepath.EvalSymlinks(device); err == nil {
		return target
	}
	return filepath.Clean(device)
}
