package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"
	"strings"

	"lcbgwd/internal/cli/cmdline"
	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

// Forget is lcbgwd forget.
var Forget = asking(cmdline.Command{
	Name: "forget", Brief: "stop missing a board or a gateway that is gone for good",
	About: `Makes the running gateway forget a board, with its events, or another gateway, so
that its absence is no longer a problem. It works only on the gateway's own
machine. A node that still answers is not forgotten.`,
	Argument: nodeValue,
}, forget)

func forget(ctx context.Context, call cmdline.Call, places search) error {
	text := strings.TrimSpace(strings.Join(call.Arguments, " "))
	if text == "" {
		return cmdline.Mistake(errors.New("name the node, by its ID or its name; lcbgwd status lists them"))
	}
	d, err := places.find(ctx)
	if err != nil {
		return err
	}
	id, err := nodeToForget(ctx, d, text)
	if err != nil {
		return err
	}
	response, err := d.send(ctx, http.MethodDelete, "api/nodes/"+id.String(), nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	body, err := io.ReadAll(io.LimitReader(response.Body, 4096))
	switch answer := status.Printable(strings.TrimSpace(string(body))); {
	case err != nil:
		return fmt.Errorf("cannot read the answer of %s: %w", d, err)
	case response.StatusCode == http.StatusOK:
		_, err = fmt.Fprintln(call.Stdout, answer)
		return err
	case response.StatusCode == http.StatusMethodNotAllowed:
		return fmt.Errorf("the gateway at %s is of an earlier release, which forgets its silent nodes only when it restarts", d)
	default:
		return errors.New(answer)
	}
}

// nodeToForget takes, of several with one name, the only one that is gone. A board's successor often has its name.
func nodeToForget(ctx context.Context, d daemon, text string) (olcb.NodeID, error) {
	gateway, err := getStatus(ctx, d)
	if id, notID := olcb.ParseNodeID(text); err != nil || notID == nil {
		return id, err
	}
	listed, err := get[[]status.Node](ctx, d, "api/nodes")
	if err != nil {
		return 0, err
	}
	nodes := withGateways(listed.value, gateway.value)
	ids, err := status.FindNodes(nodes, text)
	if err != nil {
		return 0, cmdline.Mistake(err)
	}
	var choices []string
	var gone []olcb.NodeID
	for _, id := range ids {
		node := nodes[slices.IndexFunc(nodes, func(n status.Node) bool { return hasID(n, id) })]
		choices = append(choices, fmt.Sprintf("%s (%v, %s)", node.Name, id, node.State))
		if node.State != status.NodePresent {
			gone = append(gone, id)
		}
	}
	switch {
	case len(ids) == 1:
		return ids[0], nil
	case len(gone) == 1:
		return gone[0], nil
	}
	return 0, cmdline.Mistake(fmt.Errorf("%q fits %d nodes, so give one's ID: %s", text, len(ids), strings.Join(choices, ", ")))
}

func hasID(n status.Node, id olcb.NodeID) bool {
	own, _ := olcb.ParseNodeID(n.ID)
	return own == id
}

// withGateways adds the gateways that are gone, and so are no longer nodes.
func withGateways(nodes []status.Node, st status.Status) []status.Node {
	for _, g := range st.Gateways {
		if !slices.ContainsFunc(nodes, func(n status.Node) bool { return n.ID == g.NodeID }) {
			nodes = append(nodes, status.Node{ID: g.NodeID, Name: g.Name, State: status.NodeState(g.State)})
		}
	}
	return nodes
}
