package gateway

import (
	"cmp"
	"slices"

	"lcbgwd/internal/edge/listen"
	"lcbgwd/internal/edge/tcpconn"
	"lcbgwd/internal/host/discovery"
)

// services returns what to publish through Avahi.
func services(settings Settings, plan *listen.Plan) (published []discovery.Service) {
	if !settings.Discovery {
		return nil
	}
	add := func(role tcpconn.Role, suffix string) {
		if address, found := plan.Address(role); found {
			name := cmp.Or(settings.Name, "lcbgwd on "+hostName()) + suffix
			published = append(published, discovery.Service{Name: name, Protocol: role.Protocol.Service(), Address: address})
		}
	}
	segments := slices.DeleteFunc(slices.Clone(settings.Segments), func(s Segment) bool { return s.Listen == "" || s.Unpublished })
	for _, s := range segments {
		suffix := ""
		if len(segments) > 1 {
			suffix = " (" + s.Name + ")"
		}
		add(tcpconn.ForSegment(s.Name), suffix)
	}
	if !settings.OpenLCBTCP.Unpublished {
		add(tcpconn.ForOpenLCBTCP, "")
	}
	return published
}
