package socketcan

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"

	"github.com/mdlayher/netlink"
	"go.einride.tech/can/pkg/candevice"
	"golang.org/x/sys/unix"

	"lcbgwd/internal/device/bushealth"
	"lcbgwd/internal/status"
)

var controllerStates = map[uint32]status.ControllerState{
	candevice.StateErrorActive:  status.ControllerActive,
	candevice.StateErrorWarning: status.ControllerWarning,
	candevice.StateErrorPassive: status.ControllerPassive,
	candevice.StateBusOff:       status.ControllerBusOff,
	candevice.StateStopped:      status.ControllerStopped,
	candevice.StateSleeping:     status.ControllerStopped,
}

var harmfulModes = []struct {
	mode bushealth.Mode
	bit  uint32
}{
	{bushealth.ModeListenOnly, unix.CAN_CTRLMODE_LISTENONLY},
	{bushealth.ModeRestricted, unix.CAN_CTRLMODE_RESTRICTED},
	{bushealth.ModeLoopback, unix.CAN_CTRLMODE_LOOPBACK},
	{bushealth.ModeOneShot, unix.CAN_CTRLMODE_ONE_SHOT},
	{bushealth.ModePresumeAck, unix.CAN_CTRLMODE_PRESUME_ACK},
}

// Query asks the kernel about an interface. The library's own query leaves out the state and
// restart-ms, and cannot tell missing error counters from zero.
func Query(name string) (Interface, error) {
	replies, err := request(unix.RTM_GETLINK, 0, unix.IfInfomsg{}, func(link *netlink.AttributeEncoder) {
		link.String(unix.IFLA_IFNAME, name)
	})
	if errors.Is(err, unix.ENODEV) {
		return Interface{}, ErrAbsent
	} else if err != nil {
		return Interface{}, fmt.Errorf("asking the kernel about the interface: %w", err)
	}
	return decodeInterface(replies[0].Data)
}

// List returns every CAN interface.
func List() ([]Interface, error) {
	replies, err := request(unix.RTM_GETLINK, netlink.Dump, unix.IfInfomsg{}, nil)
	if err != nil {
		return nil, fmt.Errorf("asking the kernel for its interfaces: %w", err)
	}
	var all []Interface
	for _, reply := range replies {
		switch iface, err := decodeInterface(reply.Data); {
		case err == nil:
			all = append(all, iface)
		case !errors.Is(err, ErrNotCAN):
			return nil, err
		}
	}
	return all, nil
}

func decodeInterface(reply []byte) (Interface, error) {
	var link unix.IfInfomsg
	if _, err := binary.Decode(reply, binary.NativeEndian, &link); err != nil {
		return Interface{}, err
	}
	if link.Type != unix.ARPHRD_CAN {
		return Interface{}, ErrNotCAN
	}
	iface := Interface{Index: int(link.Index), Up: link.Flags&unix.IFF_UP != 0}
	iface.State = status.ControllerUnknown
	attributes, err := netlink.NewAttributeDecoder(reply[unix.SizeofIfInfomsg:])
	if err != nil {
		return Interface{}, err
	}
	kind := ""
	for attributes.Next() {
		switch attributes.Type() {
		case unix.IFLA_IFNAME:
			iface.Name = attributes.String()
		case unix.IFLA_LINKINFO:
			attributes.Nested(func(info *netlink.AttributeDecoder) error {
				kind = iface.decodeLinkInfo(info)
				return nil
			})
		}
	}
	folder := os.DirFS("/sys/class/net/" + iface.Name)
	iface.Driver = identify(folder, kind, link.Flags&unix.IFF_ECHO != 0, iface.ClockHz)
	if iface.Up && iface.Driver.IsHAT() {
		table, _ := os.ReadFile("/proc/interrupts") // Without it the count is unknown.
		iface.Interrupts = countInterrupts(string(table), linkName(folder, "device"))
	}
	return iface, attributes.Err()
}

func (iface *Interface) decodeLinkInfo(attributes *netlink.AttributeDecoder) (kind string) {
	for attributes.Next() {
		if attributes.Type() == unix.IFLA_INFO_KIND {
			kind = attributes.String()
			iface.Hardware = kind == candevice.CanLinkType
		} else if attributes.Type() == unix.IFLA_INFO_DATA && iface.Hardware {
			attributes.Nested(iface.decodeController)
		}
	}
	return kind
}

func (iface *Interface) decodeController(attributes *netlink.AttributeDecoder) error {
	for attributes.Next() {
		data := attributes.Bytes()
		if len(data) < 4 {
			continue
		}
		switch first := binary.NativeEndian.Uint32(data); attributes.Type() {
		case unix.IFLA_CAN_BITTIMING:
			// slcan has all ones when slcand, not the kernel, gave the adapter its bitrate.
			if first != math.MaxUint32 {
				iface.Bitrate, iface.timing = first, data
			}
		case unix.IFLA_CAN_CLOCK:
			iface.ClockHz = first
		case unix.IFLA_CAN_RESTART_MS:
			iface.Restarts = first > 0
		case unix.IFLA_CAN_STATE:
			if state, known := controllerStates[first]; known {
				iface.State = state
			}
		case unix.IFLA_CAN_CTRLMODE:
			// struct can_ctrlmode is a mask and then the flags.
			iface.controlModes = binary.NativeEndian.Uint32(data[len(data)-4:])
			iface.Modes = modesIn(iface.controlModes)
		case unix.IFLA_CAN_BERR_COUNTER:
			iface.TxErrors, iface.RxErrors = new(binary.NativeEndian.Uint16(data)), new(binary.NativeEndian.Uint16(data[2:]))
		}
	}
	return nil
}

func modesIn(flags uint32) (modes []bushealth.Mode) {
	for _, harmful := range harmfulModes {
		if flags&harmful.bit != 0 {
			modes = append(modes, harmful.mode)
		}
	}
	return modes
}

// request sends one message about a link. Its attributes may be nil.
func request(kind netlink.HeaderType, flags netlink.HeaderFlags, link unix.IfInfomsg, add func(*netlink.AttributeEncoder)) ([]netlink.Message, error) {
	attributes := netlink.NewAttributeEncoder()
	if add != nil {
		add(attributes)
	}
	encoded, err := attributes.Encode()
	if err != nil {
		return nil, err
	}
	data, err := binary.Append(nil, binary.NativeEndian, link)
	if err != nil {
		return nil, err
	}
	conn, err := netlink.Dial(unix.NETLINK_ROUTE, nil)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	return conn.Execute(netlink.Message{Header: netlink.Header{Type: kind, Flags: netlink.Request | flags}, Data: append(data, encoded...)})
}
