package status

import (
	"cmp"
	"fmt"
	"strings"

	"lcbgwd/olcb"
)

// Labels tells apart the nodes that share a name, such as two boards of one model that their owner
// has not named. It gives each of those the end of its ID, as in "Tower-LCC (22.01)", and is keyed by ID.
func Labels(nodes []Node) map[string]string {
	namesakes := map[string][]string{}
	for _, node := range nodes {
		namesakes[node.Name] = append(namesakes[node.Name], node.ID)
	}
	labels := map[string]string{}
	for name, ids := range namesakes {
		if name == "" || len(ids) == 1 {
			continue
		}
		length := distinctEnd(ids)
		for _, id := range ids {
			labels[id] = fmt.Sprintf("%s (%s)", name, end(id, length))
		}
	}
	return labels
}

func end(id string, length int) string { return id[max(len(id)-length, 0):] }

// distinctEnd returns the length of the shortest ends, of two bytes or more, in which dotted IDs differ.
func distinctEnd(ids []string) int {
	const twoBytes, oneMore, whole = len("22.01"), len("01."), len("05.01.01.01.22.01")
	length := twoBytes
	for ; length < whole; length += oneMore {
		ends := map[string]bool{}
		for _, id := range ids {
			ends[end(id, length)] = true
		}
		if len(ends) == len(ids) {
			break
		}
	}
	return length
}

// FindNodes takes a node ID, or a name or label. Where no node has that whole name, it returns all
// that have it as a part of theirs. Case does not count. An ID need not be among the nodes.
func FindNodes(nodes []Node, text string) ([]olcb.NodeID, error) {
	id, notID := olcb.ParseNodeID(text)
	if notID == nil {
		return []olcb.NodeID{id}, nil
	}
	wanted, labels := folded(text), Labels(nodes)
	var whole, part []olcb.NodeID
	for _, node := range nodes {
		id, err := olcb.ParseNodeID(node.ID)
		switch label := folded(cmp.Or(labels[node.ID], node.Name)); {
		case err != nil || wanted == "":
		case label == wanted || folded(node.Name) == wanted:
			whole = append(whole, id)
		case strings.Contains(label, wanted):
			part = append(part, id)
		}
	}
	switch {
	case len(whole) > 0:
		return whole, nil
	case len(part) > 0:
		return part, nil
	case strings.Trim(wanted, "0123456789abcdef.: ") == "":
		return nil, fmt.Errorf("no node has that name, and the %w", notID)
	}
	return nil, fmt.Errorf("no node is named %q; lcbgwd status lists the names and IDs", text)
}

func folded(name string) string { return strings.ToLower(strings.Join(strings.Fields(name), " ")) }
