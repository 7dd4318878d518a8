package cli

import (
	"context"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// nodeValue is for an option or an argument that takes a node, by its ID or its name.
var nodeValue = cmdline.Value{Placeholder: "ID|NAME", Phrase: true}

// findNodes returns the nodes of a gateway that a user's words mean, as status.FindNodes does. An ID
// needs no question.
func findNodes(ctx context.Context, d daemon, text string) ([]olcb.NodeID, error) {
	if id, err := olcb.ParseNodeID(text); err == nil {
		return []olcb.NodeID{id}, nil
	}
	// This lets the gateway fetch its nodes' names first.
	if _, err := settledStatus(ctx, d); err != nil {
		return nil, err
	}
	nodes, err := get[[]status.Node](ctx, d, "api/nodes")
	if err != nil {
		return nil, err
	}
	found, err := status.FindNodes(nodes.value, text)
	if err != nil {
		return nil, cmdline.Mistake(err)
	}
	return found, nil
}
