package config

import (
	"log/slog"
	"strconv"
	"strings"

	"lcbgwd/gateway"
	"lcbgwd/olcb"
)

const (
	segmentTable    = "segment"
	openLCBTCPTable = "openlcb_tcp"
	httpTable       = "http"

	// The room in a reply, less the closing zero (SNIP §5.1).
	maxNameBytes        = 62
	maxDescriptionBytes = 63
)

// key reads one key of a table into a T, and shows it again as TOML, or as nothing if it is not set.
type key[T any] struct {
	name string
	read func(r *reader, n *node, into *T)
	show func(from *T) string
}

var topKeys = []key[Config]{
	single("node_id", func(c *Config) *olcb.NodeID { return &c.Settings.NodeID }, readNodeID, showNodeID),
	single("name", func(c *Config) *string { return &c.Settings.Name }, userText(maxNameBytes), showText),
	single("description", func(c *Config) *string { return &c.Settings.Description }, userText(maxDescriptionBytes), showText),
	allowKey,
	single("log_level", func(c *Config) *slog.Level { return &c.LogLevel }, readLevel, showLevel),
	flag("discovery", func(c *Config) *bool { return &c.Settings.Discovery }),
	flag("watch_nodes", func(c *Config) *bool { return &c.Settings.WatchNodes }),
	flag("health_events", func(c *Config) *bool { return &c.Settings.HealthEvents }),
	filePath("event_names", func(c *Config) *string { return &c.Settings.EventNames }),
	stateDir(),
}

var segmentKeys = []key[gateway.Segment]{
	single("can", func(s *gateway.Segment) *string { return &s.CAN }, readInterface, showText),
	single("bitrate", func(s *gateway.Segment) *gateway.BitsPerSecond { return &s.Bitrate }, canSpeed.read, showSpeed),
	single("serial", func(s *gateway.Segment) *string { return &s.Serial }, readDevice, showText),
	single("adapter", func(s *gateway.Segment) *gateway.Adapter { return &s.Adapter }, readAdapter, showAdapter),
	single("baud", func(s *gateway.Segment) *gateway.BitsPerSecond { return &s.Baud }, serialSpeed.read, showSpeed),
	flag("flow_control", func(s *gateway.Segment) *bool { return &s.FlowControl }),
	single("listen", func(s *gateway.Segment) *string { return &s.Listen }, listenAddress(gridConnectPorts), showText),
	list("connect", func(s *gateway.Segment) *[]string { return &s.Connect }, uplink(gridConnectPorts), strings.Clone),
	publish(func(s *gateway.Segment) *bool { return &s.Unpublished }),
	list("websocket", func(s *gateway.Segment) *[]string { return &s.WebSocket }, readOrigin, strings.Clone),
	flag("simple_filter", func(s *gateway.Segment) *bool { return &s.SimpleFilter }),
	flag("event_filter", func(s *gateway.Segment) *bool { return &s.EventFilter }),
	flag("announcement_filter", func(s *gateway.Segment) *bool { return &s.AnnouncementFilter }),
}

var openLCBTCPKeys = []key[gateway.OpenLCBTCP]{
	single("listen", func(t *gateway.OpenLCBTCP) *string { return &t.Listen }, listenAddress(openLCBTCPPorts), showText),
	list("connect", func(t *gateway.OpenLCBTCP) *[]string { return &t.Connect }, uplink(openLCBTCPPorts), strings.Clone),
	publish(func(t *gateway.OpenLCBTCP) *bool { return &t.Unpublished }),
	flag("simple_filter", func(t *gateway.OpenLCBTCP) *bool { return &t.SimpleFilter }),
}

var httpKeys = []key[gateway.Settings]{
	single("listen", func(s *gateway.Settings) *string { return &s.HTTPListen }, listenAddress(httpPorts), showText),
}

// needs names the ports without any of which a segment's key means nothing.
var needs = map[string][]string{
	"bitrate": {"can", "serial"}, "adapter": {"serial"}, "baud": {"serial"}, "flow_control": {"serial"}, "publish": {"listen"},
}

func single[T, V any](name string, field func(*T) *V, read func(*node) (V, error), show func(V) string) key[T] {
	return key[T]{
		name: name,
		read: func(r *reader, n *node, into *T) {
			if value, err := read(n); err != nil {
				r.fail(n, err.Error())
			} else {
				*field(into) = value
			}
		},
		show: func(from *T) string { return show(*field(from)) },
	}
}

func flag[T any](name string, field func(*T) *bool) key[T] {
	return single(name, field, readBool, strconv.FormatBool)
}

func list[T, V any](name string, field func(*T) *[]V, read func(*node) (V, error), text func(V) string) key[T] {
	return key[T]{
		name: name,
		read: func(r *reader, n *node, into *T) {
			for _, item := range n.items() {
				if value, err := read(item); err != nil {
					r.fail(item, err.Error())
				} else {
					*field(into) = append(*field(into), value)
				}
			}
		},
		show: func(from *T) string { return showList(*field(from), text) },
	}
}

func names[T any](keys []key[T]) []string {
	all := make([]string, len(keys))
	for i, key := range keys {
		all[i] = key.name
	}
	return all
}
