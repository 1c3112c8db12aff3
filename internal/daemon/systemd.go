package daemon

import (
	"fmt"
	"log/slog"
	"strings"
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"

	"reliabilityd/internal/textfile"
)

// A notifier tells systemd how the daemon stands. Outside systemd it does nothing.
type notifier struct {
	log *slog.Logger
	// watchdog is the time between signs of life, or 0 if none are wanted.
	watchdog       time.Duration
	fed, extended  time.Time
	started, ended bool
	// trouble and reloadTrouble make up the status line.
	trouble, reloadTrouble string
}

func newNotifier(log *slog.Logger) notifier {
	interval, err := systemd.SdWatchdogEnabled(false)
	if err != nil {
		log.Warn("cannot read the watchdog's settings", "error", err)
	}
	return notifier{log: log, watchdog: interval / 2}
}

func (n *notifier) send(lines ...string) {
	if _, err := systemd.SdNotify(false, strings.Join(lines, "\n")); err != nil {
		n.log.Debug("cannot notify systemd", "error", err)
	}
}

func (n *notifier) status() string {
	text := "Watching"
	if n.trouble != "" {
		text = "Not ready: " + n.trouble
	}
	if n.reloadTrouble != "" {
		text += "; running the last good configuration: " + n.reloadTrouble
	}
	return "STATUS=" + textfile.Printable(fmt.Sprintf("%.500s", text))
}

// alive is called by the loop, so that the watchdog restarts a daemon whose
// loop is stuck. A broker that is away is no reason for a restart.
func (n *notifier) alive(now time.Time) {
	if n.watchdog > 0 && now.Sub(n.fed) >= n.watchdog-tickEvery {
		n.fed = now
		n.send(systemd.SdNotifyWatchdog)
	}
	const extension = 30 * time.Second
	if !n.started && n.trouble != "" && now.Sub(n.extended) >= extension/3 {
		n.extended = now
		n.send(fmt.Sprint("EXTEND_TIMEOUT_USEC=", extension.Microseconds()))
	}
}

func (n *notifier) ready() {
	n.started, n.trouble = true, ""
	n.send(systemd.SdNotifyReady, n.status())
}

func (n *notifier) notReady(reason error) {
	n.trouble = reason.Error()
	n.send(n.status())
}

func (n *notifier) reloading() {
	if n.started && !n.ended {
		n.send(systemd.SdNotifyReloading, systemd.SdNotifyMonotonicUsec())
	}
}

// reloaded says READY after a failure too: the daemon runs on.
func (n *notifier) reloaded(err error) {
	if n.reloadTrouble = ""; err != nil {
		n.reloadTrouble, _, _ = strings.Cut(err.Error(), "\n")
	}
	if n.started && !n.ended {
		n.send(systemd.SdNotifyReady, n.status())
	}
}

func (n *notifier) stopping() {
	n.ended = true
	n.send(systemd.SdNotifyStopping, "STATUS=Stopping")
}
