package daemon

import (
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"golang.org/x/sync/errgroup"

	"reliabilityd/internal/board"
	"reliabilityd/internal/bus"
	"reliabilityd/internal/cluster"
	"reliabilityd/internal/ledger"
	"reliabilityd/internal/message"
	"reliabilityd/internal/notify"
	"reliabilityd/internal/silence"
	"reliabilityd/internal/worker"
)

const (
	sessionRetry = 200 * time.Millisecond
	// setupTries keeps a server that is just starting or stopping from passing
	// for one that is set up wrongly.
	setupTries = 4
	// checkpointEvery bounds how many events a start must read again.
	checkpointEvery = time.Second
)

// keepSessions runs one session after another until the context ends, and
// returns the last lease. Any fault with the broker ends a session, and the
// next starts from what is stored, so recovery and start are one path.
func (d *daemon) keepSessions(ctx context.Context) (lease *cluster.Lease, err error) {
	for refusals := 0; ; {
		err := d.Bus.WhileConnected(ctx, func(session context.Context) error {
			return d.session(session, func(l *cluster.Lease) { lease = l })
		})
		if ctx.Err() != nil {
			return lease, nil //nolint:nilerr // It is how a session ends when asked to.
		}
		if _, newer := errors.AsType[bus.FormatError](err); newer {
			return lease, err
		}
		// A daemon that has been at work keeps trying: the fault may be undone.
		if _, refused := errors.AsType[bus.SetupError](err); !refused || lease != nil {
			refusals = 0
			d.loop.call(ctx, func() { d.loop.suspend(err) })
		} else if refusals++; refusals == setupTries {
			return nil, err
		}
		_ = sleep(ctx, sessionRetry)
	}
}

// session catches up with the broker, takes a lease, and keeps up until something fails.
func (d *daemon) session(ctx context.Context, leased func(*cluster.Lease)) error {
	if err := d.capture.provision(ctx); err != nil {
		return err
	}
	group, ctx := errgroup.WithContext(ctx)
	follow := func(open func(context.Context) (*bus.Reader, error), handle func(context.Context, bus.Stored) error) error {
		reader, err := open(ctx)
		if err != nil {
			return err
		}
		each := func(msg bus.Stored) error { return handle(ctx, msg) }
		if err := reader.CatchUp(each); err != nil {
			return err
		}
		group.Go(func() error { return reader.Follow(each) })
		return nil
	}
	group.Go(func() error {
		// The state comes first, because it says where to start in the events.
		if err := follow(d.Bus.State.Read, d.takeState); err != nil {
			return err
		}
		if err := follow(d.readUpdates, d.takeUpdate); err != nil {
			return err
		}
		if err := follow(d.readEvents, d.takeEvent); err != nil {
			return err
		}
		// The lease comes last, so that a daemon which cannot work holds no monitors.
		lease, err := cluster.Join(ctx, d.Bus, d.ID, func() string { return *d.digest.Load() })
		if err != nil {
			return err
		}
		leased(lease)
		d.delivery.Resume(lease)
		d.loop.call(ctx, func() { d.loop.resume(lease) })
		group.Go(func() error { return d.keepCheckpoints(ctx) })
		return lease.Keep(ctx, d.loop.askStaffing)
	})
	return group.Wait()
}

func (d *daemon) takeState(ctx context.Context, msg bus.Stored) error {
	var err error
	switch key := d.Bus.State.Key(msg); {
	case len(msg.Data) == 0:
		// Somebody deleted the key. Its owner will write it again.
	case key == ledger.SnapshotKey:
		var snapshot ledger.Snapshot
		if err = d.Bus.State.Decode(ctx, key, msg.Data, &snapshot); err == nil {
			d.loop.call(ctx, func() { d.loop.merge(snapshot) })
		} else if errors.Is(err, bus.ErrSuperseded) {
			// Starting without any outages is no option.
			if _, err = d.Bus.State.Load(ctx, key, &snapshot); err == nil {
				d.loop.call(ctx, func() { d.loop.merge(snapshot) })
			}
		}
	case worker.IsRecordKey(key):
		var record worker.Record
		if err = d.Bus.State.Decode(ctx, key, msg.Data, &record); err == nil {
			d.loop.call(ctx, func() { d.loop.observe(record, msg.Sequence) })
		} else if errors.Is(err, bus.ErrSuperseded) {
			return nil
		}
	case key == silence.Key:
		err = d.silences.Observe(ctx, msg.Data)
	case notify.IsRecordKey(key):
		err = d.delivery.Observe(ctx, key, msg.Data)
	case key == bus.FormatKey:
		err = d.Bus.State.Decode(ctx, key, msg.Data, &struct{}{})
	}
	return err
}

func (l *loop) observe(record worker.Record, revision uint64) {
	if h := l.workers[record.Monitor]; h != nil && record.Owner != l.ID {
		h.Contest(revision)
	}
	l.Board.Observe(record.Monitor, record.Standing)
	if !record.Unsettled() {
		delete(l.unsettled, record.Monitor)
		return
	}
	l.unsettled[record.Monitor] = true
	if l.monitors[record.Monitor] == nil {
		l.askStaffing()
	}
}

func (d *daemon) readUpdates(ctx context.Context) (*bus.Reader, error) {
	return bus.Read(ctx, d.Bus.JS, d.Bus.Names.Updates, d.Bus.Prefix.Updates(message.All), bus.Start{Latest: true})
}

// takeUpdate shows the monitors of peers on the board.
func (d *daemon) takeUpdate(_ context.Context, msg bus.Stored) error {
	name := strings.TrimPrefix(msg.Subject, d.Bus.Prefix.Updates(""))
	if m, ok := d.Board.Monitor(name); ok && (!m.Local || m.Owner != d.ID) {
		var update message.Update
		if json.Unmarshal(msg.Data, &update) == nil && update.Monitor == name && len(update.Demand) > 0 {
			d.Board.ObserveUpdate(&update)
		}
	}
	return nil
}

func (d *daemon) readEvents(ctx context.Context) (*bus.Reader, error) {
	var at ledger.Position
	if !d.loop.call(ctx, func() { at = d.loop.ledger.Position() }) {
		return nil, ctx.Err()
	}
	extent, err := bus.Extent(ctx, d.Bus.JS, d.Bus.Names.Events)
	if err != nil {
		return nil, err
	}
	// In the stream that we were reading, no message up to ours is younger than ours.
	replaced := extent.LastSeq < at.Sequence || extent.Msgs > 0 && extent.FirstSeq <= at.Sequence && extent.FirstTime.After(at.Time)
	if replaced {
		d.Log.Warn("the stream of events was replaced; keeping the outages, and reading it from its start")
		at.Sequence = 0
	}
	d.loop.call(ctx, func() {
		if replaced {
			d.loop.ledger.Restart(at.Epoch + 1)
		}
		d.loop.skipTo(extent.FirstSeq)
		d.loop.backlog = 0
		d.Board.SetHealth(func(h *board.Health) { h.Sequence, h.Backlog = d.loop.ledger.Position().Sequence, 0 })
	})
	return bus.Read(ctx, d.Bus.JS, d.Bus.Names.Events, "", bus.Start{After: at.Sequence})
}

func (d *daemon) takeEvent(ctx context.Context, msg bus.Stored) error {
	select {
	case d.loop.events <- msg:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (d *daemon) keepCheckpoints(ctx context.Context) error {
	var complaint string
	for {
		start := time.Now()
		tend := d.capture.settle
		if d.reprovision.Swap(false) {
			tend = d.capture.provision
		}
		err := errors.Join(tend(ctx), d.checkpoint(ctx))
		// Large ledgers are stored less often, so that it never takes much of a core.
		pause := checkpointEvery + min(10*time.Since(start), 30*time.Second)
		switch {
		case err == nil || ctx.Err() != nil || errors.Is(err, bus.ErrConflict):
			complaint = ""
		case err.Error() != complaint:
			complaint = err.Error()
			d.Log.Warn("cannot update the stored state; trying again", "error", err)
		}
		if err := sleep(ctx, pause); err != nil {
			return err
		}
	}
}

// checkpoint stores the ledger, merged with whatever a peer has stored. So it
// never takes the stored outages back, however long this daemon was paused.
func (d *daemon) checkpoint(ctx context.Context) error {
	l, unsaved := d.loop, false
	if l.call(ctx, func() { unsaved = l.unsaved }); !unsaved {
		return nil
	}
	var snapshot ledger.Snapshot
	revision, err := d.Bus.State.Load(ctx, ledger.SnapshotKey, &snapshot)
	if err != nil {
		return err
	}
	if !l.call(ctx, func() { l.merge(snapshot); snapshot, l.unsaved = l.ledger.Snapshot(), false }) {
		return ctx.Err()
	}
	if _, err = d.Bus.State.Save(ctx, ledger.SnapshotKey, snapshot, revision); err != nil {
		l.call(ctx, func() { l.unsaved = true })
	}
	return err
}
