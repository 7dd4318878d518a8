package canport

import (
	"cmp"

	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/device/socketcan"
)

// bringUp returns the interface once it is up. One that is up already keeps its settings.
func (c *canPort) bringUp() (socketcan.Interface, error) {
	bitrate := c.configuredBitrate()
	iface, err := socketcan.Query(c.Name)
	switch {
	case err != nil:
		c.leftDown = false
		return iface, err
	case socketcan.OnTrial(iface):
		return iface, socketcan.ErrOnTrial
	case iface.Up:
		c.leftDown = false
		if bitrate != 0 && iface.Bitrate != 0 && iface.Bitrate != bitrate {
			c.Log.Warn("an interface is up with another bitrate, and is left as it is",
				"link", c.Link.String(), "has", iface.Bitrate, "in_file", bitrate,
				"advice", "To have the gateway set it up, run: sudo ip link set "+c.Name+" down")
		}
		return iface, nil
	case c.leftDown:
		err = socketcan.Resume(iface)
	case bitrate == 0:
		err = socketcan.ErrDown
	default:
		err = socketcan.SetUp(iface, bitrate)
	}
	if err != nil {
		return iface, err
	}
	c.leftDown = false
	iface, err = socketcan.Query(c.Name)
	if err == nil {
		c.Log.Info("set an interface up", "link", c.Link.String(), "bitrate", iface.Bitrate)
	}
	return iface, err
}

func (c *canPort) configuredBitrate() (bitrate uint32) {
	c.Engine.Do(func() { bitrate = c.segmentBitrate() })
	return bitrate
}

// describeBus tells the core how to pace the interface, with the lock held. One that slcand made does
// not know its own bitrate.
func (c *canPort) describeBus(iface socketcan.Interface) {
	c.SetPace(cmp.Or(iface.Bitrate, c.segmentBitrate()), iface.Driver)
}

// reading needs the lock held.
func (c *canPort) reading(iface socketcan.Interface) bushealth.Reading {
	iface.NoBitrate = iface.Driver.Name == "slcan" && cmp.Or(iface.Bitrate, c.segmentBitrate()) == 0
	return iface.Reading
}

// checkController reads the controller's state and counters, which no error frame tells. It restarts
// a controller that is bus-off, if the kernel will not.
func (c *canPort) checkController() error {
	iface, err := socketcan.Query(c.Name)
	if err != nil {
		return nil //nolint:nilerr // An interface that has gone is for the socket to report.
	}
	// The socket says this only once, and may have said it to a write or during a restart.
	if !iface.Up {
		return socketcan.ErrDown
	}
	due := false
	c.Engine.Do(func() {
		c.describeBus(iface)
		iface.Reading = c.reading(iface)
		c.Health.Read(iface.Reading, c.Engine.Now())
		due = c.RestartIsDue()
	})
	if !due {
		return nil
	}
	return c.restart(iface)
}

// restart sets the interface down and up, while the socket and the port's nodes stay. It returns an
// error only if the interface is left down.
func (c *canPort) restart(iface socketcan.Interface) error {
	c.restarting.Store(true)
	if err := socketcan.SetDown(iface); err != nil {
		c.restarting.Store(false)
		c.Engine.Do(func() { c.Health.Restarted(err, c.Engine.Now()) })
		return nil //nolint:nilerr // The interface is still up, and the problem has the failure.
	}
	// slcan reopens the adapter's channel only if the kernel knows the bitrate.
	var err error
	if bitrate := c.configuredBitrate(); iface.Bitrate == 0 && bitrate != 0 {
		err = socketcan.SetUp(iface, bitrate)
	} else {
		err = socketcan.Resume(iface)
	}
	c.leftDown = err != nil
	if c.leftDown {
		return err
	}
	if iface.NoBitrate {
		// It was still worth doing: the kernel takes frames again, for an adapter that recovers by itself.
		c.Engine.Do(func() {
			c.Health.Restarted(bushealth.ErrNoBitrate, c.Engine.Now())
			c.Link.FramesLost()
		})
		return nil
	}
	c.Restarted()
	return nil
}
