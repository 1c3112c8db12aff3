package client

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"reliabilityd/internal/bus"
	"reliabilityd/internal/config"
	"reliabilityd/internal/estimate"
	"reliabilityd/internal/ledger"
)

// History replays the stored events and telemetry of a network as the daemon
// took them. Where the network has a stale_after, longer silences are gaps.
func (c *Client) History(ctx context.Context, n config.Network) (estimate.History, error) {
	return permitted(ctx, c.denials, func(ctx context.Context) (estimate.History, error) { return c.history(ctx, n) })
}

func (c *Client) history(ctx context.Context, n config.Network) (estimate.History, error) {
	names, now := bus.NamesFor(c.prefix), time.Now()
	var stored ledger.Snapshot
	stream, err := c.js.Stream(ctx, names.Events)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return estimate.History{}, fmt.Errorf("no events are stored under the prefix %q: run the daemon first", c.prefix)
	}
	if err == nil {
		_, err = bus.OpenStore(c.js, names).Load(ctx, ledger.SnapshotKey, &stored)
	}
	if err != nil {
		return estimate.History{}, fmt.Errorf("cannot read the history: %w", err)
	}
	reader, err := bus.Read(ctx, c.js, names.Events, "", bus.Start{})
	if err != nil {
		return estimate.History{}, err
	}
	defer reader.Close()

	r := replay{network: n, ledger: ledger.New(c.prefix)}
	r.ledger.Configure([]config.Network{n}, now)
	r.ledger.Restart(stored.Position.Epoch)
	r.Span = estimate.Span{From: completeSince(stream.CachedInfo(), stored.Networks[n.Name].Watched, now), To: now}
	r.heard = r.From
	if err := reader.CatchUp(r.take); err != nil {
		return estimate.History{}, errors.Join(ctx.Err(), err)
	}
	r.hear(now)
	// The stored outages know of those that began before the history.
	r.ledger.Merge(stored)
	r.Outages = r.ledger.Outages(n.Name)
	return r.History, nil
}

// completeSince returns the time from which no event of a network is missing.
func completeSince(stream *jetstream.StreamInfo, watched, now time.Time) time.Time {
	since := stream.Created
	switch {
	case stream.State.FirstSeq <= 1:
	case stream.State.Msgs > 0:
		since = stream.State.FirstTime
	default:
		since = now.Add(-stream.Config.MaxAge)
	}
	if watched.After(since) {
		return watched
	}
	return since
}

type replay struct {
	estimate.History
	network config.Network
	ledger  *ledger.Ledger
	heard   time.Time
}

func (r *replay) take(msg bus.Stored) error {
	outcome := r.ledger.Apply(ledger.Message{Subject: msg.Subject, Data: msg.Data, Sequence: msg.Sequence, Time: msg.Time})
	if len(outcome.Heard) > 0 {
		r.hear(msg.Time)
	}
	for _, change := range outcome.Changes {
		limit := change.Limit
		if !change.Limited {
			limit = estimate.Up
		}
		r.Changes = append(r.Changes, estimate.Change{Time: change.Time, Element: change.Element, Limit: limit})
	}
	return nil
}

func (r *replay) hear(at time.Time) {
	if stale := r.heard.Add(r.network.StaleAfter); r.network.StaleAfter > 0 && at.After(stale) {
		r.Gaps = append(r.Gaps, estimate.Span{From: stale, To: at})
	}
	r.heard = at
}
