package web

import (
	"cmp"
	"sync"
	"time"

	"lcbgwd/internal/status"
	"lcbgwd/olcb"
)

const (
	// Labels are kept for labelsFresh, or for labelsLeisure times as long as they took, since they need
	// the list of all nodes.
	labelsFresh   = time.Second
	labelsLeisure = 50
)

// presenter is a Source as it is shown: with times by the clock as it is now, and with nodes of one
// name told apart.
type presenter struct {
	Source

	mutex      sync.Mutex
	labels     map[string]string
	freshUntil time.Time
}

func (p *presenter) Status() status.Status {
	st := p.Source.Status()
	status.CorrectTimes(&st, time.Now())
	return st
}

func (p *presenter) Nodes() []status.Node {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	nodes := p.labelNodes()
	status.CorrectTimes(&nodes, time.Now())
	return nodes
}

// labelNodes needs the mutex held.
func (p *presenter) labelNodes() []status.Node {
	start := time.Now()
	nodes := p.Source.Nodes()
	p.labels = status.Labels(nodes)
	for i := range nodes {
		nodes[i].Label = p.labels[nodes[i].ID]
	}
	p.freshUntil = time.Now().Add(max(labelsFresh, labelsLeisure*time.Since(start)))
	return nodes
}

// sharedNameLabel returns "" for a node whose name no other has.
func (p *presenter) sharedNameLabel(id olcb.NodeID) string {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if !time.Now().Before(p.freshUntil) {
		p.labelNodes()
	}
	return p.labels[id.String()]
}

func (p *presenter) labelOrName(id olcb.NodeID) string {
	return cmp.Or(p.sharedNameLabel(id), p.NodeName(id))
}
