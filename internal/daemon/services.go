package daemon

import (
	"context"

	"golang.org/x/sync/errgroup"

	"reliabilityd/internal/api"
)

// startServices starts whatever reads the board and the streams. They run until
// the context ends, which is after the drain. An error from one ends the daemon.
// The broker may be away, and the streams may not exist yet.
func (d *daemon) startServices(ctx context.Context, group *errgroup.Group) error {
	requests, err := api.Start(d.Bus, d.Board, d.Log)
	if err != nil {
		return err
	}
	group.Go(func() error {
		<-ctx.Done()
		if err := requests.Stop(); err != nil {
			d.Log.Debug("cannot stop the request API in order", "error", err)
		}
		return nil
	})
	return nil
}
