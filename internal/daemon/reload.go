package daemon

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"sync"
	"time"

	"reliabilityd/internal/board"
	"reliabilityd/internal/bus"
	"reliabilityd/internal/cluster"
	"reliabilityd/internal/config"
	"reliabilityd/internal/solver"
	"reliabilityd/internal/watch"
)

// watchFiles reloads when a file changes or a signal asks, until the context ends.
func (d *daemon) watchFiles(ctx context.Context, read watch.Snapshot) {
	watcher := watch.New(read, watch.Options{Logger: d.Log})
	var watching sync.WaitGroup
	defer watching.Wait()
	watching.Go(func() { watcher.Run(ctx) })
	d.warn(d.Board.Config())
	for {
		asked := false
		select {
		case <-ctx.Done():
			return
		case <-watcher.Changes():
		case <-d.options.Reload:
			asked = true
		}
		d.loop.call(ctx, d.loop.systemd.reloading)
		c, read, err := d.options.Loader.Load()
		watcher.Set(read)
		if err == nil {
			err = d.needsRestart(c.Settings)
		}
		if err == nil {
			err = d.capture.change(ctx, telemetrySubjects(c))
		}
		d.loop.call(ctx, func() { d.loop.reloaded(c, asked, err) })
		if err == nil {
			d.warn(c)
		}
	}
}

// warn logs what is valid but may not be meant, unless it did for the last configuration.
func (d *daemon) warn(c *config.Config) {
	warned := map[string]bool{}
	for _, warning := range c.Warnings() {
		if warned[warning] = true; !d.warned[warning] {
			d.Log.Warn("check the configuration", "warning", warning)
		}
	}
	d.warned = warned
}

// needsRestart refuses a change that a reload could only half apply.
func (d *daemon) needsRestart(s config.Settings) error {
	var key string
	switch {
	case s.StateDir != d.settings.StateDir:
		key = "state_dir"
	case s.NATS != d.settings.NATS:
		key = "a setting or a secret under nats"
	case s.HTTP != d.settings.HTTP:
		key = "a setting under http"
	case s.Log.Format != d.settings.Log.Format:
		key = "log.format"
	default:
		return nil
	}
	return fmt.Errorf("%s has changed, which takes a restart: restart the daemon, or undo the change", key)
}

func (l *loop) reloaded(c *config.Config, asked bool, err error) {
	if err != nil {
		l.Log.Error("reload failed; the last good configuration keeps running", "error", err)
		l.Board.SetHealth(func(h *board.Health) { h.FailedReloads, h.ReloadError = h.FailedReloads+1, fmt.Sprintf("%.8000s", err) })
	} else {
		before := l.ledger.InForce()
		l.configure(c, asked)
		l.warnOfLapses(before)
		l.Board.SetHealth(func(h *board.Health) { h.Reloads++ })
		l.Log.Info("reloaded", "networks", len(c.Networks), "monitors", len(c.Monitors))
	}
	l.systemd.reloaded(err)
}

// configure swaps in a valid configuration. A monitor publishes if anything
// about it has changed, or if all are asked to.
func (l *loop) configure(c *config.Config, all bool) {
	now := time.Now()
	l.level.Set(c.Log.Level)
	l.ledger.Configure(c.Networks, now.UTC())
	l.unsaved = true
	clear(l.waiting)
	l.networks = make(map[string]*feed, len(c.Networks))
	var networks []board.Network
	for _, n := range c.Networks {
		f := &feed{Network: n}
		f.stale = l.silent(f, now)
		l.networks[n.Name], networks = f, append(networks, l.describe(f))
	}

	posts, engines := make(map[string]*post, len(c.Monitors)), map[string]*solver.Engine{}
	for _, m := range c.Monitors {
		p := l.monitors[m.Name]
		if p == nil {
			p = &post{}
		}
		if p.engine == nil || p.Limits != m.Limits || p.Network != m.Network {
			p.engine = solver.NewEngine(m.Solver(), l.solvers)
		}
		if all || p.Problem.Network != m.Problem.Network || !reflect.DeepEqual(p.Monitor, m) {
			p.revision++
		}
		p.Monitor, p.basis = m, basis(m, l.networks[m.Network].Network)
		posts[m.Name], engines[m.Name] = p, p.engine
		l.networks[m.Network].monitors = append(l.networks[m.Network].monitors, m.Name)
	}
	l.monitors = posts
	digest := cluster.Digest(slices.Collect(maps.Keys(posts)))
	l.digest.Store(&digest)

	l.Board.Configure(c, engines, networks)
	l.Board.SetHealth(func(h *board.Health) { h.Loaded, h.ReloadError = now.UTC(), "" })
	for name := range l.workers {
		l.instruct(name)
	}
	l.askStaffing()
}

func telemetrySubjects(c *config.Config) []string {
	var subjects []string
	for _, n := range c.Networks {
		subjects = append(subjects, n.Telemetry...)
	}
	return subjects
}

// capture keeps the stream of events listening to the configured telemetry.
type capture struct {
	mu       sync.Mutex
	bus      *bus.Bus
	subjects []string
	// due says that the stream may not know the subjects yet.
	due bool
}

// change fails only if the server refuses the subjects. If it is away, settle tells it later.
func (c *capture) change(ctx context.Context, subjects []string) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if slices.Equal(subjects, c.subjects) {
		return nil
	}
	err := c.bus.Capture(ctx, subjects)
	if _, refused := errors.AsType[bus.SetupError](err); refused {
		return err
	}
	c.subjects, c.due = subjects, err != nil
	return nil
}

// provision creates what is missing of the streams.
func (c *capture) provision(ctx context.Context) error {
	c.mu.Lock()
	subjects := c.subjects
	c.mu.Unlock()
	if err := c.bus.Provision(ctx, subjects); err != nil {
		return err
	}
	return c.settle(ctx)
}

// settle edits the stream only for a change of our own, so that during a
// rollout a peer with the old configuration does not undo it.
func (c *capture) settle(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.due {
		return nil
	}
	err := c.bus.Capture(ctx, c.subjects)
	c.due = err != nil
	return err
}
