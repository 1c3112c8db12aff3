package daemon

import (
	"context"
	"errors"

	"golang.org/x/sync/errgroup"

	"reliabilityd/internal/api"
	"reliabilityd/internal/message"
	"reliabilityd/internal/notify"
	"reliabilityd/internal/silence"
)

// startDelivery starts the silences and the couriers. The session feeds both with the stored state.
func (d *daemon) startDelivery(ctx context.Context, group *errgroup.Group, requests *api.Service) error {
	d.silences = silence.Keeper{Board: d.Board, Store: d.Bus.State, Log: d.Log}
	d.delivery = notify.New(d.ID, d.Board, d.Bus, d.Log)
	group.Go(func() error { d.silences.Run(ctx); return nil })
	group.Go(func() error { d.delivery.Run(ctx); return nil })
	return errors.Join(
		d.silences.Serve(ctx, requests),
		api.Handle(requests, "receivers.test", func(r message.TestRequest) (message.TestReport, error) { return d.delivery.Test(ctx, r) }),
	)
}
