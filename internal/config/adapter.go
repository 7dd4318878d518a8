package config

import (
	"fmt"
	"strings"

	"lcbgwd/gateway"
	"lcbgwd/internal/device/adapter"
)

func readAdapter(n *node) (gateway.Adapter, error) {
	text, _ := word(n)
	name := strings.NewReplacer("_", "-", " ", "-").Replace(strings.ToLower(text))
	if model, known := adapter.Find(adapter.Name(name)); known && name != "" {
		return gateway.Adapter(model.Name), nil
	}
	if meant := likelyAdapter(name); meant != "" {
		return "", fmt.Errorf("%q is no adapter's name here; did you mean %q?", text, meant)
	}
	return "", wrongType(n, adapter.Choices())
}

// likelyAdapter takes a slip of the pen, or a product's name.
func likelyAdapter(name string) string {
	var known []string
	for _, model := range adapter.Models {
		known = append(known, string(model.Name))
	}
	if meant := closest(name, known); meant != "" {
		return meant
	}
	return string(adapter.Guess(name))
}

func showAdapter(name gateway.Adapter) string { return showText(string(name)) }

// settleAdapter gives a segment its adapter's line settings, where the file has none.
func (r *reader) settleAdapter(n *node, segment *gateway.Segment) {
	if segment.Serial == "" {
		segment.Adapter, segment.Baud, segment.FlowControl = "", defaultBaud, false
		return
	}
	model, _ := adapter.Find(adapter.Name(segment.Adapter))
	segment.Adapter = gateway.Adapter(model.Name)
	if n.member("baud") == nil {
		segment.Baud = gateway.BitsPerSecond(model.Baud)
	}
	if n.member("flow_control") == nil {
		segment.FlowControl = model.FlowControl
	}
	if err := model.CheckBitrate(uint32(segment.Bitrate)); err != nil {
		r.fail(n.member("bitrate"), err.Error())
	}
}
