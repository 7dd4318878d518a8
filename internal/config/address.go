package config

import (
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"lcbgwd/internal/host/httpport"
)

var (
	digits = regexp.MustCompile(`^[-+]?\d+$`)
	// A name's last label is not all digits, so a mistyped IPv4 address is not taken for one.
	hostName = regexp.MustCompile(`^([\w-]+\.)*[\w-]*[A-Za-z][\w-]*\.?$`)
)

// ports are the one that an address without a port means, and the one that a mend suggests.
type ports struct{ implied, usual string }

var (
	gridConnectPorts = ports{gridConnectPort, gridConnectPort}
	openLCBTCPPorts  = ports{openLCBTCPPort, openLCBTCPPort}
	httpPorts        = ports{httpport.Implied, httpport.Usual}
)

func listenAddress(p ports) func(*node) (string, error) {
	return func(n *node) (string, error) {
		text, ok := word(n)
		if !ok {
			return "", wrongType(n, fmt.Sprintf(`one port or address, as in %s or "127.0.0.1:%[1]s"`, p.usual))
		}
		if text == "" {
			return "", nil
		}
		if text == "*" || strings.HasPrefix(text, "*:") {
			text = text[1:]
		}
		host, port, err := splitAddress(text, p)
		return net.JoinHostPort(host, port), err
	}
}

func uplinkAddress(p ports) func(*node) (string, error) {
	return func(n *node) (string, error) {
		text, ok := word(n)
		host, port, err := splitAddress(text, p)
		if err == nil && (!ok || host == "" || port == "0") {
			err = wrongType(n, fmt.Sprintf(`the other machine's name or address and its port, as in "hub.local:%s"`, p.usual))
		}
		return net.JoinHostPort(host, port), err
	}
}

// splitAddress takes a port, a host, or both.
func splitAddress(text string, p ports) (host, port string, err error) {
	if _, rest, ok := strings.Cut(text, "://"); ok {
		return "", "", fmt.Errorf("%q is a URL; write %q", text, strings.TrimRight(rest, "/"))
	}
	if strings.ContainsAny(text, ",; ") {
		return "", "", fmt.Errorf(`%q is not one address; write host:port without spaces, and several uplinks as ["a", "b"]`, text)
	}
	host, port, err = net.SplitHostPort(text)
	if digits.MatchString(text) {
		port = text
	} else if err != nil {
		host, port = strings.TrimSuffix(strings.TrimPrefix(text, "["), "]"), p.implied
		if err := checkBareIPv6(text); err != nil {
			return "", "", err
		}
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil {
		return "", "", fmt.Errorf("%q is not a port; write a number up to 65535, such as %s", port, p.usual)
	}
	if _, err := netip.ParseAddr(host); err != nil && host != "" && !hostName.MatchString(host) {
		return "", "", fmt.Errorf(`%q is neither an IP address nor a host's name; write host:port, as in "192.168.1.20:%s"`, host, p.usual)
	}
	return host, strconv.FormatUint(number, 10), nil
}

// checkBareIPv6 refuses an IPv6 address without brackets whose last group could be a port.
func checkBareIPv6(text string) error {
	colon := strings.LastIndexByte(text, ':')
	if colon < 0 || !digits.MatchString(text[colon+1:]) {
		return nil
	}
	if address, _ := netip.ParseAddr(text[:colon]); !address.Is6() {
		return nil
	}
	return fmt.Errorf(`%q may or may not end in a port; put the IPv6 address in brackets, as in "[%s]:%s"`, text, text[:colon], text[colon+1:])
}

func readPrefix(n *node) (netip.Prefix, error) {
	text, _ := word(n)
	prefix, err := netip.ParsePrefix(text)
	if address, addressErr := netip.ParseAddr(text); addressErr == nil {
		prefix, err = address.Prefix(address.BitLen())
	}
	if err != nil {
		return netip.Prefix{}, wrongType(n, `an IP address or a range, or "local" for the local network, and several as a list: ["local", "100.64.0.0/10"]`)
	}
	// Clients' IPv4 addresses are compared in their plain form.
	const mappedBits = 96
	if prefix.Addr().Is4In6() && prefix.Bits() >= mappedBits {
		prefix = netip.PrefixFrom(prefix.Addr().Unmap(), prefix.Bits()-mappedBits)
	}
	return prefix.Masked(), nil
}
