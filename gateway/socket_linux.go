package gateway

import (
	"net"
	"time"

	"golang.org/x/sys/unix"

	"lcbgwd/internal/status"
)

// silence returns how long a peer's TCP has said nothing, and what that means if it is long.
func silence(socket *net.TCPConn) (silent time.Duration, reason status.Disconnect) {
	raw, err := socket.SyscallConn()
	if err != nil {
		return 0, ""
	}
	// A connection that is closed meanwhile has no silence.
	_ = raw.Control(func(fd uintptr) {
		info, err := unix.GetsockoptTCPInfo(int(fd), unix.IPPROTO_TCP, unix.TCP_INFO)
		if err != nil {
			return
		}
		silent, reason = time.Duration(min(info.Last_ack_recv, info.Last_data_recv))*time.Millisecond, status.DisconnectVanished
		// With its window shut, a live peer is probed, and so heard, less and less often.
		if info.Unacked == 0 && info.Notsent_bytes > 0 && info.Probes == 0 {
			reason = status.DisconnectStuck
		}
	})
	return silent, reason
}
