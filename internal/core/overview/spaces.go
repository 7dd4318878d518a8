package overview

import (
	"time"

	"lcbgwd/internal/core/memorymap"
	"lcbgwd/internal/core/ownnode"
	"lcbgwd/internal/lcc/gatewayproto"
	"lcbgwd/internal/lcc/responder"
	"lcbgwd/internal/status"
)

// memoryLife is how long one look at the status serves all readers, so that many cost no more than one.
const memoryLife = 250 * time.Millisecond

// Spaces returns the memory of the own node, which is made from the gateway's whole status when it is read.
func (o *Overview) Spaces(self *responder.Node, look func() status.Status) ownnode.Spaces {
	return ownnode.Spaces{
		ownnode.SpaceCDI: func() []byte { return memorymap.CDI(self.Info) },
		ownnode.SpaceConfiguration: o.cached(func() []byte {
			st := look()
			w := o.window(&st)
			if self.Protocols&responder.EventExchange != 0 {
				w.Well, w.Problem = ownnode.HealthEvents(self.ID)
			}
			return w.Bytes()
		}),
		gatewayproto.StatusSpace: o.cached(func() []byte {
			st := look()
			return o.content(&st).Bytes()
		}),
	}
}

func (o *Overview) cached(build func() []byte) func() []byte {
	var content []byte
	var built time.Time
	return func() []byte {
		if content == nil || o.Clock.Since(built) >= memoryLife {
			content, built = build(), o.Clock.Now()
		}
		return content
	}
}
