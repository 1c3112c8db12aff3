// Package parallel spreads a loop over the processor's cores.
package parallel

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
)

// For calls work(0) … work(n−1) and waits for them. A panic in any call is
// raised again in the caller's goroutine, where the daemon can contain it.
func For(n int, work func(i int)) {
	workers := min(n, runtime.GOMAXPROCS(0))
	if workers <= 1 {
		for i := range n {
			work(i)
		}
		return
	}
	var (
		next    atomic.Int64
		failure atomic.Pointer[string]
		helpers sync.WaitGroup
	)
	drain := func() {
		defer func() {
			if cause := recover(); cause != nil {
				report := fmt.Sprintf("%v\n%s", cause, debug.Stack())
				failure.Store(&report)
			}
		}()
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			work(i)
		}
	}
	for range workers - 1 {
		helpers.Go(drain)
	}
	drain()
	helpers.Wait()
	if report := failure.Load(); report != nil {
		panic(*report)
	}
}
