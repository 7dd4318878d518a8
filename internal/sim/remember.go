package sim

import "lcbgwd/internal/lcc/inventory"

// StateFile is what a gateway finds at each start.
type StateFile struct {
	Holds   inventory.Inventory
	gateway *Gateway
}

// Remember gives a gateway that has no segment yet a state file, which is empty.
func (g *Gateway) Remember() *StateFile {
	f := &StateFile{gateway: g}
	g.always(func() { g.Router.Restore(f.Holds) })
	return f
}

// Save writes the file.
func (f *StateFile) Save() {
	f.gateway.Do(func() { f.Holds, _ = f.gateway.Router.Inventory() })
}
