package config

import (
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"unicode"

	"github.com/BurntSushi/toml"

	"lcbgwd/gateway"
	"lcbgwd/olcb"
)

// TOML returns a file that loads to the same configuration, with the defaults spelled out.
func (c Config) TOML() string {
	var file strings.Builder
	if c.Settings.NodeID == 0 {
		file.WriteString("# node_id is not set: one is derived from this machine's identity\n")
	}
	if len(allowed(&c).Items()) == 0 {
		file.WriteString("# allow is not set: loopback, private and link-local addresses may connect, and this machine's IPv6 networks\n")
	}
	if c.Settings.StateDir == "" && !c.NoState {
		file.WriteString("# state_dir is not set: the layout is remembered only under systemd, in the service's state directory\n")
	}
	showKeys(&file, topKeys, &c)
	for _, segment := range c.Settings.Segments {
		fmt.Fprintf(&file, "\n[%s]\n", toml.Key{segmentTable, segment.Name})
		for _, key := range segmentKeys {
			if !lacksPort(&segment, key.name) {
				key.write(&file, &segment)
			}
		}
	}
	fmt.Fprintf(&file, "\n[%s]\n", openLCBTCPTable)
	for _, key := range openLCBTCPKeys {
		if key.name != "publish" || c.Settings.OpenLCBTCP.Listen != "" {
			key.write(&file, &c.Settings.OpenLCBTCP)
		}
	}
	if c.Settings.HTTPListen != "" {
		fmt.Fprintf(&file, "\n[%s]\n", httpTable)
		showKeys(&file, httpKeys, &c.Settings)
	}
	return file.String()
}

func showKeys[T any](file *strings.Builder, keys []key[T], from *T) {
	for _, key := range keys {
		key.write(file, from)
	}
}

func (k key[T]) write(file *strings.Builder, from *T) {
	if value := k.show(from); value != "" {
		fmt.Fprintf(file, "%s = %s\n", k.name, value)
	}
}

// quote writes a TOML string, whose escapes are not all Go's.
func quote(text string) string {
	var quoted strings.Builder
	for _, c := range text {
		switch {
		case c == '"' || c == '\\':
			quoted.WriteString(`\` + string(c))
		case !unicode.IsGraphic(c):
			fmt.Fprintf(&quoted, `\U%08X`, c)
		default:
			quoted.WriteRune(c)
		}
	}
	return `"` + quoted.String() + `"`
}

func showText(text string) string {
	if text == "" {
		return ""
	}
	return quote(text)
}

func showNodeID(id olcb.NodeID) string {
	if id == 0 {
		return ""
	}
	return quote(id.String())
}

func showLevel(level slog.Level) string { return quote(strings.ToLower(level.String())) }

func showSpeed(speed gateway.BitsPerSecond) string {
	if speed == 0 {
		return ""
	}
	return strconv.FormatUint(uint64(speed), 10)
}

func showList[V any](values []V, text func(V) string) string {
	if len(values) == 0 {
		return ""
	}
	items := make([]string, len(values))
	for i, value := range values {
		items[i] = quote(text(value))
	}
	return "[" + strings.Join(items, ", ") + "]"
}
