package gateway

import (
	"context"
	"fmt"

	"lcbgwd/internal/edge/keeper"
	"lcbgwd/internal/lcc/inventory"
	"lcbgwd/olcb"
)

// remember gives the core what a state directory holds, before anything is opened, and saves its changes.
func (g *Gateway) remember(directory string) {
	if directory == "" {
		return
	}
	router := g.engine.Router()
	opened, remembered := keeper.Open(directory, g.log)
	g.engine.Do(func() {
		g.keeper = opened
		router.Restore(remembered)
	})
	opened.Start(func() (all inventory.Inventory, settled bool) {
		g.engine.Do(func() { all, settled = router.Inventory() })
		return all, settled
	})
}

// forget is what lcbgwd forget asks for.
func (g *Gateway) forget(ctx context.Context, id olcb.NodeID) (string, error) {
	var label string
	outcome := make(chan error, 1)
	g.engine.Do(func() {
		g.engine.Router().Forget(id, func(name string, err error) {
			label = name
			outcome <- err
		})
	})
	select {
	case <-ctx.Done():
		return "", ctx.Err()
	case err := <-outcome:
		if err != nil {
			return "", fmt.Errorf("%s is not forgotten: %w", label, err)
		}
	}
	if !g.keeper.SaveNow() {
		return "Forgot " + label + ", but the state file cannot be written, so the next start may bring it back. lcbgwd status says why.", nil
	}
	return "Forgot " + label + ".", nil
}
