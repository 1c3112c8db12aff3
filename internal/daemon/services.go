package daemon

import (
	"context"

	"golang.org/x/sync/errgroup"

	"reliabilityd/internal/api"
	"reliabilityd/internal/insight"
	"reliabilityd/internal/web"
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
	if err := d.startDelivery(ctx, group, requests); err != nil {
		return err
	}
	insights := insight.New(d.Board, d.Bus)
	if err := insights.Serve(ctx, requests); err != nil {
		return err
	}
	return d.startWeb(ctx, group, web.Sources{Board: d.Board, Insight: insights, Log: d.Log})
}

func (d *daemon) startWeb(ctx context.Context, group *errgroup.Group, sources web.Sources) error {
	if d.settings.HTTP.Listen == "" {
		return nil
	}
	server, err := web.Listen(d.settings.HTTP.Listen, sources)
	if err != nil {
		return err
	}
	group.Go(func() error { return server.Serve(ctx) })
	if d.options.Serving != nil {
		d.options.Serving(server.URL())
	}
	return nil
}
