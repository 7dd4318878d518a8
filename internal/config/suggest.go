package config

import (
	"fmt"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
	"github.com/agnivade/levenshtein"
)

// synonyms are the words that other hubs and common sense use for our keys.
var synonyms = map[string]string{
	"port": "listen", "bind": "listen", "address": "listen",
	"interface": "can", "socketcan": "can", "device": "serial",
	"upstream": "connect", "uplink": "connect", "uplinks": "connect", "host": "connect",
	"adaptor": "adapter", "model": "adapter", "baudrate": "baud", "rtscts": "flow_control", "speed": "bitrate",
	"id": "node_id", "log": "log_level", "mdns": "discovery", "avahi": "discovery",
	"ws": "websocket", "origins": "websocket", "announce": "publish", "advertise": "publish",
	"tcp": openLCBTCPTable, "openlcb": openLCBTCPTable, "web": httpTable, "metrics": httpTable,
}

// unknownKey says what to do about a key that is not among the known ones of its table.
func unknownKey(n *node, known []string) string {
	name, topLevel := n.name(), len(n.key) == 1
	if topLevel && n.isTable() {
		if meant := closest(name, []string{segmentTable, openLCBTCPTable, httpTable}); meant != "" {
			return fmt.Sprintf("unknown section; did you mean %q?", meant)
		}
		return fmt.Sprintf("unknown section; write [%s] for a segment, or [openlcb_tcp] or [http]", toml.Key{segmentTable, name})
	}
	if !topLevel && slices.Contains(names(topKeys), name) {
		return "belongs at the top of the file; move it above the first [section]"
	}
	if meant := closest(name, known); meant != "" {
		return fmt.Sprintf("unknown key; did you mean %q?", meant)
	}
	if meant := closest(name, names(segmentKeys)); meant != "" {
		return fmt.Sprintf("unknown key here; put %q under a segment's heading, such as [segment.main]", meant)
	}
	if meant := closest(name, names(topKeys)); meant != "" {
		return fmt.Sprintf("unknown key here; put %q above the first [section]", meant)
	}
	return "unknown key; the keys here are " + strings.Join(known, ", ")
}

// closest returns the candidate that word most likely stands for, or nothing.
func closest(word string, candidates []string) string {
	word = strings.ToLower(word)
	if slices.Contains(candidates, synonyms[word]) {
		return synonyms[word]
	}
	best, bestDistance := "", min(2, len(word)/2)+1
	for _, candidate := range candidates {
		if distance := levenshtein.ComputeDistance(word, candidate); distance < bestDistance {
			best, bestDistance = candidate, distance
		}
	}
	return best
}
