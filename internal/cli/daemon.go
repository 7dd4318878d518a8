// Package cli holds the commands that ask a running gateway, such as lcbgwd status.
// Whatever answers is untrusted, so all its text passes status.Printable on the way to a terminal.
package cli

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
	"time"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/host/httpport"
)

const (
	// patience is for a connection, a reply, and the gap between two lines of the monitor.
	patience      = 10 * time.Second
	maxReplyBytes = 64 << 20
)

// daemon is the HTTP address of a gateway.
type daemon struct{ base *url.URL }

// parseURL takes a URL, or any of host, host:port, :port and port.
func parseURL(text string) (search, error) {
	full := strings.TrimSpace(text)
	if address, err := netip.ParseAddr(full); err == nil && address.Is6() {
		full = "[" + strings.Replace(full, "%", "%25", 1) + "]"
	}
	if full != "" && strings.Trim(full, "0123456789") == "" {
		full = ":" + full
	}
	if !strings.Contains(full, "://") {
		full = "http://" + full
	}
	base, err := url.Parse(full)
	if err != nil || base.Host == "" || (base.Scheme != "http" && base.Scheme != "https") {
		return nil, fmt.Errorf("--url %q is not an HTTP address such as http://127.0.0.1:%s or pi.local", text, httpport.Usual)
	}
	base.RawQuery, base.Fragment = "", ""
	switch host := cmp.Or(base.Hostname(), loopback); {
	case base.Scheme == "https":
		// The gateway itself has no TLS, so this is a proxy on its usual port.
		return search{{base}}, nil
	case base.Port() == "":
		return onPorts(*base, host, httpport.Both...), nil
	default:
		return onPorts(*base, host, base.Port()), nil
	}
}

func (d daemon) String() string { return d.base.Redacted() }

// open returns a successful reply of the given type.
func (d daemon) open(ctx context.Context, path string, query url.Values, contentType string) (*http.Response, error) {
	response, err := d.send(ctx, http.MethodGet, path, query)
	if err != nil {
		return nil, err
	}
	if err := d.check(response, contentType); err != nil {
		response.Body.Close()
		return nil, err
	}
	return response, nil
}

// send returns any reply.
func (d daemon) send(ctx context.Context, method, path string, query url.Values) (*http.Response, error) {
	address := d.base.JoinPath(path)
	address.RawQuery = query.Encode()
	request, err := http.NewRequestWithContext(ctx, method, address.String(), nil)
	if err != nil {
		return nil, err
	}
	// No proxy from the environment: the gateway is on the local network.
	client := http.Client{Transport: &http.Transport{
		DialContext:           (&net.Dialer{Timeout: patience}).DialContext,
		ResponseHeaderTimeout: patience,
		DisableKeepAlives:     true,
	}}
	response, err := client.Do(request)
	if err != nil {
		return nil, d.unreachable(err)
	}
	return response, nil
}

func (d daemon) unreachable(err error) error {
	var network *net.OpError
	if errors.As(err, &network) && network.Op == "dial" {
		return absentError{d, network.Err}
	}
	return fmt.Errorf("%s gave no HTTP reply (%w): check that this is the port under [http], and that allow lets this machine in",
		d, cmp.Or(errors.Unwrap(err), err))
}

// strangerError is a reply that a gateway with the route would not give.
type strangerError struct{ error }

func (d daemon) check(response *http.Response, wantedType string) error {
	contentType, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	switch code := response.StatusCode; {
	case code == http.StatusOK && contentType == wantedType:
		return nil
	case code == http.StatusOK || code == http.StatusNotFound || contentType != "text/plain":
		if looksLikeJMRI(response) {
			return fmt.Errorf("%s is not an lcbgwd gateway: it looks like JMRI's web server, beside which the gateway needs another port, usually %s",
				d, httpport.Usual)
		}
		return strangerError{fmt.Errorf("%s is not an lcbgwd gateway: it answered %s with %q", d, response.Status, contentType)}
	}
	body, _ := io.ReadAll(io.LimitReader(response.Body, 1024))
	reason := strings.TrimSpace(string(body))
	if response.StatusCode == http.StatusBadRequest {
		return cmdline.Mistake(errors.New(reason))
	}
	return fmt.Errorf("%s answered %s: %s", d, response.Status, reason)
}

// reply is a decoded answer, and the same as it came, with the fields that this version lacks.
type reply[Value any] struct {
	value Value
	raw   json.RawMessage
	// at is by the gateway's clock, which on a Pi can be far from this machine's.
	at time.Time
}

func get[Value any](ctx context.Context, d daemon, path string) (r reply[Value], err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	response, err := d.open(ctx, path, nil, "application/json")
	if err != nil {
		return r, err
	}
	defer response.Body.Close()
	r.at, err = http.ParseTime(response.Header.Get("Date"))
	if err != nil {
		r.at = time.Now()
	}
	r.raw, err = io.ReadAll(io.LimitReader(response.Body, maxReplyBytes))
	if err == nil {
		err = json.Unmarshal(r.raw, &r.value)
	}
	if err != nil {
		return r, fmt.Errorf("cannot read %s from %s: %w", path, d, err)
	}
	return r, nil
}
