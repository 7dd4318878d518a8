package discovery

import (
	"context"
	"errors"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/godbus/dbus/v5"

	"lcbgwd/internal/limits"
)

const (
	avahiBrowser = avahiName + ".ServiceBrowser"
	localDomain  = "local"
	// resultIsLocal is AVAHI_LOOKUP_RESULT_LOCAL.
	resultIsLocal = uint32(8)
	noLookupFlags = uint32(0)
	// The system bus lets a connection wait for 128 replies.
	resolvesAtOnce = 64
)

// sighting is a service's name as heard on one interface over one address family.
type sighting struct {
	scope
	name     string
	protocol Protocol
}

// browse collects names until Avahi expects no more. Its browsers end with the connection.
func (b *systemBus) browse(protocols []Protocol) ([]sighting, error) {
	avahi, err := b.server()
	if err != nil {
		return nil, err
	}
	running := map[dbus.ObjectPath]bool{}
	for _, protocol := range protocols {
		var browser dbus.ObjectPath
		call := b.call(avahi.owner, "/", avahiServer+".ServiceBrowserNew", everyInterface, everyFamily, protocol, localDomain, noLookupFlags)
		if err := call.Store(&browser); err != nil {
			return nil, err
		}
		running[browser] = true
	}
	seen := map[sighting]struct{}{}
	for timeout := time.After(limits.HubAnswer); len(running) > 0; {
		select {
		case <-timeout:
			clear(running)
		case signal, open := <-b.signals:
			if !open {
				return nil, errNoBus
			}
			if signal.Sender != string(avahi.owner) {
				continue
			}
			switch one, isItem := itemOf(signal); {
			case signal.Name == avahiBrowser+".Failure":
				return nil, errors.New("it gave up the search")
			case signal.Name == avahiBrowser+".AllForNow":
				delete(running, signal.Path)
			case isItem && signal.Name == avahiBrowser+".ItemRemove":
				delete(seen, one)
			case isItem && len(seen) < limits.HubSightings:
				seen[one] = struct{}{}
			}
		}
	}
	return slices.Collect(maps.Keys(seen)), nil
}

func itemOf(signal *dbus.Signal) (s sighting, isItem bool) {
	err := dbus.Store(signal.Body, &s.index, &s.family, &s.name, &s.protocol, new(string), new(uint32))
	return s, err == nil
}

// resolveAll leaves out the names that no machine answers for, which Avahi keeps for over an hour.
func (b *systemBus) resolveAll(sightings []sighting) (parts []Hub) {
	var mutex sync.Mutex
	for batch := range slices.Chunk(sightings, resolvesAtOnce) {
		var resolves sync.WaitGroup
		for _, s := range batch {
			resolves.Go(func() {
				if part, answered := b.resolve(s); answered {
					mutex.Lock()
					defer mutex.Unlock()
					parts = append(parts, part)
				}
			})
		}
		resolves.Wait()
	}
	return parts
}

func (b *systemBus) resolve(s sighting) (hub Hub, answered bool) {
	ctx, cancel := context.WithTimeout(b.conn.Context(), limits.HubAnswer)
	defer cancel()
	call := b.conn.Object(avahiName, "/").CallWithContext(ctx, avahiServer+".ResolveService", dbus.FlagNoAutoStart,
		s.index, s.family, s.name, s.protocol, localDomain, s.family, noLookupFlags)
	var text string
	var port uint16
	var flags uint32
	err := call.Store(new(int32), new(int32), &hub.Name, &hub.Protocol, new(string), &hub.Host, new(int32), &text, &port, new([][]byte), &flags)
	address, _ := netip.ParseAddr(text)
	hub.Local = flags&resultIsLocal != 0
	// Another machine's loopback address would lead to this one.
	if err != nil || !address.IsValid() || address.IsUnspecified() || (address.IsLoopback() && !hub.Local) {
		return Hub{}, false
	}
	if address.Is6() && address.IsLinkLocalUnicast() {
		device, err := net.InterfaceByIndex(int(s.index))
		if err != nil {
			return Hub{}, false
		}
		address = address.WithZone(device.Name)
	}
	hub.Addresses = []netip.AddrPort{netip.AddrPortFrom(address, port)}
	return hub, true
}
