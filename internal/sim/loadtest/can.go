package loadtest

import (
	"fmt"
	"net"
	"time"

	"go.einride.tech/can"

	"lcbgwd/canlink"
	"lcbgwd/internal/device/socketcan"
)

// dialCAN returns a connection that speaks GridConnect for a CAN interface.
func dialCAN(name string) (net.Conn, error) {
	iface, err := socketcan.Query(name)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	socket, err := socketcan.Open(iface)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	near, far := net.Pipe()
	go func() {
		defer socket.Close()
		readFrames(far, func(frame can.Frame) bool { return sendPatiently(socket, frame) })
	}()
	go func() {
		defer far.Close()
		receiveFrames(socket, far)
	}()
	return near, nil
}

// sendPatiently waits while the interface's queue is full, since the kernel does not say when it has room.
func sendPatiently(socket *socketcan.Socket, frame can.Frame) bool {
	for began := time.Now(); !socket.Send(frame); time.Sleep(time.Millisecond) {
		if time.Since(began) > patience {
			return false
		}
	}
	return true
}

func receiveFrames(socket *socketcan.Socket, to net.Conn) {
	for received, err := socket.Receive(); err == nil; received, err = socket.Receive() {
		for _, r := range received {
			if r.Origin != socketcan.FromBus {
				continue
			}
			if _, err := to.Write(canlink.AppendGridConnect(nil, r.Frame)); err != nil {
				return
			}
		}
	}
}
