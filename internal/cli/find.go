package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"

	"lcbgwd/internal/host/httpport"
	"lcbgwd/internal/status"
)

const loopback = "127.0.0.1"

// search is the places where a gateway may be, likeliest first.
type search []daemon

// onPorts looks on each port of a URL's host.
func onPorts(base url.URL, host string, ports ...string) (s search) {
	for _, port := range ports {
		place := base
		place.Host = net.JoinHostPort(host, port)
		s = append(s, daemon{&place})
	}
	return s
}

// localSearch starts with a file's HTTP listener, which may be empty.
func localSearch(listen string, ports []string) search {
	base := url.URL{Scheme: "http"}
	usual := onPorts(base, loopback, ports...)
	host, port, err := net.SplitHostPort(listen)
	if err != nil || port == "0" {
		return usual
	}
	if address, _ := netip.ParseAddr(host); host == "" || address.IsUnspecified() {
		host = loopback
	}
	named := onPorts(base, host, port)
	return append(named, slices.DeleteFunc(usual, func(d daemon) bool { return *d.base == *named[0].base })...)
}

// find returns the first place that has a gateway. A single place is left for the command to try.
func (s search) find(ctx context.Context) (daemon, error) {
	if len(s) == 1 {
		return s[0], nil
	}
	var outcomes []string
	for _, d := range s {
		_, err := getStatus(ctx, d)
		if err == nil || ctx.Err() != nil {
			return d, ctx.Err()
		}
		if absent, ok := errors.AsType[absentError](err); ok {
			outcomes = append(outcomes, absent.fact())
		} else {
			outcomes = append(outcomes, err.Error())
		}
	}
	return daemon{}, fmt.Errorf("%s: %s", strings.Join(outcomes, "; "), absentAdvice)
}

const absentAdvice = `start lcbgwd, or give its address with --url; if it runs, "systemctl status lcbgwd" says whether its port is taken`

// absentError is a place where nothing takes the connection.
type absentError struct {
	at    daemon
	cause error
}

func (e absentError) fact() string {
	return fmt.Sprintf("no gateway answers at %s (%v)", e.at, e.cause)
}
func (e absentError) Error() string { return e.fact() + ": " + absentAdvice }

func getStatus(ctx context.Context, d daemon) (reply[status.Status], error) {
	gateway, err := get[status.Status](ctx, d, "api/status")
	if err == nil && gateway.value.NodeID == "" {
		err = fmt.Errorf("%s is not an lcbgwd gateway: its status has no node ID", d)
	}
	return gateway, err
}

// looksLikeJMRI goes by the name in its pages, or by the web server that it is built on.
func looksLikeJMRI(response *http.Response) bool {
	body, _ := io.ReadAll(io.LimitReader(response.Body, 16<<10))
	return bytes.Contains(body, []byte("JMRI")) ||
		(strings.HasPrefix(response.Header.Get("Server"), "Jetty") && response.Request.URL.Port() == httpport.Implied)
}
