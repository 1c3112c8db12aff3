package main

import (
	"context"
	"errors"
	"runtime/metrics"
	"time"
)

var errMemoryLimit = errors.New("the memory limit was reached")

// withMemoryLimit returns a context that ends, with errMemoryLimit as its cause,
// once the process holds more than limit bytes. It is for work that keeps no
// count of its own.
func withMemoryLimit(ctx context.Context, limit int64) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	go func() {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for tick := time.Tick(20 * time.Millisecond); ctx.Err() == nil; <-tick {
			if metrics.Read(live); live[0].Value.Uint64() > uint64(limit) {
				cancel(errMemoryLimit)
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}
