package socketcan

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/mdlayher/netlink"
	"go.einride.tech/can/pkg/candevice"
	"golang.org/x/sys/unix"
)

const restartMilliseconds = 100

// SetUp gives an interface that is down a bitrate, normal control modes and a restart after bus-off,
// and sets it up.
func SetUp(iface Interface, bitrate uint32) error {
	if !iface.Hardware {
		return Resume(iface)
	}
	if err := setTiming(iface, unix.CANBitTiming{Bitrate: bitrate}); err != nil {
		return stillDown("setting its bitrate", err)
	}
	// The mask names only the modes that are on, since a driver refuses one that it does not have.
	var mask uint32
	for _, harmful := range harmfulModes {
		if slices.Contains(iface.Modes, harmful.mode) {
			mask |= harmful.bit
		}
	}
	if err := setController(iface, unix.IFLA_CAN_CTRLMODE, words(mask, 0)); err != nil {
		return stillDown("clearing its control modes", err)
	}
	// Not every adapter's driver can restart. Recent kernels then refuse the setting, and older ones
	// accept it and crash at the bus-off.
	if !iface.Driver.Adapter {
		err := setController(iface, unix.IFLA_CAN_RESTART_MS, words(restartMilliseconds))
		if err != nil && !errors.Is(err, unix.EOPNOTSUPP) {
			return stillDown("setting restart-ms", err)
		}
	}
	return Resume(iface)
}

// Resume sets an interface up with the settings that it has.
func Resume(iface Interface) error {
	if err := change(iface, unix.IfInfomsg{Flags: unix.IFF_UP, Change: unix.IFF_UP}, nil); err != nil {
		return stillDown("setting it up", err)
	}
	return nil
}

// SetDown is the first half of a restart that works with every driver.
func SetDown(iface Interface) error {
	if err := change(iface, unix.IfInfomsg{Change: unix.IFF_UP}, nil); err != nil {
		return explain("setting it down", err)
	}
	return nil
}

func stillDown(step string, err error) error {
	return fmt.Errorf("%w, and %w", ErrDown, explain(step, err))
}

func explain(step string, err error) error {
	if errors.Is(err, unix.EPERM) {
		return fmt.Errorf("%s needs root or CAP_NET_ADMIN", step)
	}
	return fmt.Errorf("%s failed: %w", step, err)
}

func words(values ...uint32) (data []byte) {
	for _, value := range values {
		data = binary.NativeEndian.AppendUint32(data, value)
	}
	return data
}

func setTiming(iface Interface, t unix.CANBitTiming) error {
	return setController(iface, unix.IFLA_CAN_BITTIMING, words(t.Bitrate, t.Sample_point, t.Tq, t.Prop_seg, t.Phase_seg1, t.Phase_seg2, t.Sjw, t.Brp))
}

func setController(iface Interface, attribute uint16, value []byte) error {
	return change(iface, unix.IfInfomsg{}, func(link *netlink.AttributeEncoder) {
		link.Nested(unix.IFLA_LINKINFO, func(info *netlink.AttributeEncoder) error {
			info.String(unix.IFLA_INFO_KIND, candevice.CanLinkType)
			info.Nested(unix.IFLA_INFO_DATA, func(data *netlink.AttributeEncoder) error {
				data.Bytes(attribute, value)
				return nil
			})
			return nil
		})
	})
}

func change(iface Interface, link unix.IfInfomsg, add func(*netlink.AttributeEncoder)) error {
	link.Index = int32(iface.Index)
	_, err := request(unix.RTM_NEWLINK, netlink.Acknowledge, link, add)
	return err
}
