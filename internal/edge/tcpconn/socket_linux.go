package tcpconn

import (
	"net"
	"time"

	"golang.org/x/sys/unix"

	"lcbgwd/internal/status"
)

// silence returns how long nothing has come from a peer, not even an acknowledgement, and the reason
// to give if it is disconnected for that.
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
		// A peer that has stopped reading is silent too, since TCP probes its shut window ever more
		// rarely. It has answered the last probe, so it is stuck and has not vanished.
		if info.Unacked == 0 && info.Notsent_bytes > 0 && info.Probes == 0 {
			reason = status.DisconnectStuck
		}
	})
	return silent, reason
}
