// Package systemd speaks to systemd. Without systemd it does nothing.
package systemd

import (
	"log/slog"
	"os"

	"github.com/coreos/go-systemd/v22/daemon"

	"lcbgwd/internal/status"
)

// Daemon is what systemd is told about.
type Daemon interface {
	// Summary is one line for systemctl status.
	Summary() string
	// Healthy returns nil only while the daemon makes progress.
	Healthy() error
}

// Notifier reports a daemon's state to systemd.
type Notifier struct {
	daemon Daemon
	logger *slog.Logger
	// send is nil if systemd does not listen.
	send func(state string) error
}

// NewNotifier returns a notifier for the socket that the environment names.
func NewNotifier(d Daemon, logger *slog.Logger) *Notifier {
	n := &Notifier{daemon: d, logger: logger}
	if os.Getenv("NOTIFY_SOCKET") != "" {
		n.send = func(state string) error {
			_, err := daemon.SdNotify(false, state)
			return err
		}
	}
	return n
}

// Ready ends a start or a reload.
func (n *Notifier) Ready() { n.notify(daemon.SdNotifyReady + "\n" + statusLine(n.daemon.Summary())) }

// Reloading begins a reload.
func (n *Notifier) Reloading() {
	n.notify(daemon.SdNotifyReloading + "\n" + daemon.SdNotifyMonotonicUsec())
}

// Stopping begins the shutdown.
func (n *Notifier) Stopping() { n.notify(daemon.SdNotifyStopping + "\n" + statusLine("stopping")) }

func (n *Notifier) notify(state string) {
	if n.send == nil {
		return
	}
	if err := n.send(state); err != nil {
		n.logger.Warn("cannot report to systemd", "error", err,
			"advice", "The unit must have Type=notify and allow AF_UNIX.")
	}
}

// statusLine keeps to one line, since each line of a notification is a command.
func statusLine(text string) string { return "STATUS=" + status.Printable(text) }
