package config

import (
	"errors"
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"unicode"

	"lcbgwd/gateway"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// wrongType is the error for a value of another type than the key takes.
func wrongType(n *node, wanted string) error {
	got := "a date or a time"
	switch value := n.value.(type) {
	case string:
		got = strconv.Quote(value)
	case int64, bool:
		got = fmt.Sprint(value)
	case float64:
		got = "a number with a decimal point"
	case []any:
		got = "a list"
	case map[string]any, []map[string]any:
		got = "a section"
	}
	return fmt.Errorf("is %s; write %s", got, wanted)
}

// word returns text or a whole number, without the spaces around it.
func word(n *node) (string, bool) {
	if number, ok := n.value.(int64); ok {
		return strconv.FormatInt(number, 10), true
	}
	text, ok := n.value.(string)
	return strings.TrimSpace(text), ok
}

func readBool(n *node) (bool, error) {
	if value, ok := n.value.(bool); ok {
		return value, nil
	}
	switch text, _ := word(n); strings.ToLower(text) {
	case "true", "yes", "on", "1":
		return true, nil
	case "false", "no", "off", "0":
		return false, nil
	}
	return false, wrongType(n, "true or false")
}

func readLevel(n *node) (slog.Level, error) {
	switch text, _ := word(n); strings.ToLower(text) {
	case "debug":
		return slog.LevelDebug, nil
	case "info":
		return slog.LevelInfo, nil
	case "warn", "warning":
		return slog.LevelWarn, nil
	case "error":
		return slog.LevelError, nil
	}
	return 0, wrongType(n, `"debug", "info", "warn" or "error"`)
}

func readNodeID(n *node) (olcb.NodeID, error) {
	// A bare number is refused: its digits could be meant as decimal or as hexadecimal.
	text, ok := n.value.(string)
	if !ok {
		return 0, wrongType(n, `six hexadecimal bytes in quotes, as in "05.01.01.01.8C.00"`)
	}
	id, err := olcb.ParseNodeID(strings.TrimSpace(text))
	if err == nil && id == 0 {
		err = errors.New("zero is no node's ID; give one from your own range, or remove the key to have one chosen")
	}
	return id, err
}

func userText(maxBytes int) func(*node) (string, error) {
	return func(n *node) (string, error) {
		text, ok := word(n)
		switch {
		case !ok:
			return "", wrongType(n, "text in quotes")
		case strings.ContainsFunc(text, unicode.IsControl):
			return "", fmt.Errorf("%q has a control character; keep it to one line, and write a backslash twice", text)
		case len(text) > maxBytes:
			return "", fmt.Errorf("is %d bytes long and a node has room for %d; shorten it (a letter outside A-Z takes two bytes or more)", len(text), maxBytes)
		}
		return text, nil
	}
}

func readInterface(n *node) (string, error) {
	name, ok := n.value.(string)
	if !ok {
		return "", wrongType(n, `one interface's name, as in "can0"; a second interface needs a segment of its own`)
	}
	name = strings.TrimSpace(name)
	if name == "" {
		return "", nil
	}
	return name, CheckInterface(name)
}

// CheckInterface says why Linux could have no network interface of this name.
func CheckInterface(name string) error {
	const maxBytes = 15 // IFNAMSIZ less the closing zero
	if strings.HasPrefix(name, "/dev/tty") || strings.HasPrefix(name, "/dev/serial") {
		return fmt.Errorf("%q is a serial device, not a CAN interface; give it as serial = %s in a file", name, quote(name))
	}
	if name == "" || len(name) > maxBytes || strings.ContainsAny(name, "/:, ") || name != status.Printable(name) {
		return fmt.Errorf(`%q cannot be an interface's name; give one that "ip link" lists, such as can0`, name)
	}
	return nil
}

func readDevice(n *node) (string, error) {
	device, ok := n.value.(string)
	if !ok || device != status.Printable(device) {
		return "", wrongType(n, `one device's path, as in "/dev/ttyACM0"`)
	}
	device = strings.TrimSpace(device)
	if strings.HasPrefix(device, "ttyACM") || strings.HasPrefix(device, "ttyUSB") || strings.HasPrefix(device, "dev/") {
		return "", wrongType(n, "the whole path: "+quote("/dev/"+strings.TrimPrefix(device, "dev/")))
	}
	return device, nil
}

// speedRange is what hardware can do; a number below it was probably meant in kbit/s.
type speedRange struct{ lowest, highest, usual uint64 }

var (
	canSpeed    = speedRange{lowest: 10_000, highest: 1_000_000, usual: 125_000}
	serialSpeed = speedRange{lowest: 1200, highest: 4_000_000, usual: defaultBaud}
)

func (s speedRange) read(n *node) (gateway.BitsPerSecond, error) {
	text, _ := word(n)
	if kilobits, ok := strings.CutSuffix(strings.ToLower(text), "k"); ok {
		text = kilobits + "000"
	}
	speed, err := strconv.ParseUint(text, 10, 32)
	if err != nil || speed < s.lowest || speed > s.highest {
		return 0, wrongType(n, fmt.Sprintf("bits per second from %d to %d in plain digits, such as %d", s.lowest, s.highest, s.usual))
	}
	return gateway.BitsPerSecond(speed), nil
}
