package config

import (
	"strings"

	"github.com/BurntSushi/toml"
)

// node is a key of the file with its value or, for a table, its members in the file's order.
type node struct {
	key toml.Key
	// A table that is only implied, like segment in [segment.main], has its first member's place.
	keyPlace
	// value is as the TOML library gives it: string, int64, bool, []any, map[string]any and so on.
	value   any
	members []*node
	byName  map[string]*node
}

func (n *node) name() string { return n.key[len(n.key)-1] }

func (n *node) isTable() bool {
	_, ok := n.value.(map[string]any)
	return ok
}

func (n *node) member(name string) *node { return n.byName[name] }

// items returns the elements of a list, each with its own line. A single value is a list of one.
func (n *node) items() []*node {
	list, ok := n.value.([]any)
	if !ok {
		return []*node{n}
	}
	items := make([]*node, len(list))
	for i, value := range list {
		items[i] = &node{key: n.key, keyPlace: keyPlace{line: n.line}, value: value}
		if i < len(n.itemLines) {
			items[i].line = n.itemLines[i]
		}
	}
	return items
}

// parseDocument builds the tree itself, because decoding into structs would ignore unknown keys,
// fold their case and lose the order of the segments.
func parseDocument(text source) (*node, error) {
	whole := strings.Join(text.lines, "\n") + "\n"
	places, err := outline(whole)
	if err != nil {
		return nil, err
	}
	var top map[string]any
	meta, err := toml.Decode(whole, &top)
	if err != nil {
		return nil, err
	}
	root := &node{value: top}
	for i, key := range meta.Keys() {
		var place keyPlace
		if i < len(places) {
			place = places[i]
		}
		root.insert(key, place)
	}
	return root, nil
}

func (n *node) insert(key toml.Key, place keyPlace) {
	for depth, name := range key {
		table, _ := n.value.(map[string]any)
		value, ok := table[name]
		if !ok {
			return // Inside a list of tables, which no key takes.
		}
		if n.byName == nil {
			n.byName = map[string]*node{}
		}
		if n.byName[name] == nil {
			n.byName[name] = &node{key: key[:depth+1], keyPlace: place, value: value}
			n.members = append(n.members, n.byName[name])
		}
		n = n.byName[name]
	}
}
