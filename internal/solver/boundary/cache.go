package boundary

import (
	"context"
	"errors"
	"sync"

	"reliabilityd/internal/network"
	"reliabilityd/internal/solver/cuts"
)

// These bound the memory of all the Trackers that share a Cache.
const (
	listBytes    = 48 << 20
	trackerBytes = 80 << 20
	// A Tracker at work may take some 60 MiB more, so only a few work at once.
	maxAtWork = 4
)

// A Cache holds what the Trackers of one process share: their lists of cuts, and
// an allowance of memory. It is safe for concurrent use.
type Cache struct {
	atWork chan struct{}

	mu    sync.Mutex
	lists map[listKey]*listing
	// What the lists and the Trackers may still take.
	listRoom, trackerRoom int
}

type listKey struct {
	topology topology
	limit    int
}

// A listing is a search for cuts. Its other fields are set before done is closed.
type listing struct {
	done  chan struct{}
	set   *cuts.Set
	err   error
	bytes int
}

// NewCache returns an empty Cache.
func NewCache() *Cache {
	return &Cache{
		atWork: make(chan struct{}, maxAtWork), lists: map[listKey]*listing{},
		listRoom: listBytes, trackerRoom: trackerBytes,
	}
}

func (c *Cache) enter(ctx context.Context) error {
	select {
	case c.atWork <- struct{}{}:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

func (c *Cache) leave() { <-c.atWork }

// lasting reports whether a search for cuts would fail in the same way again.
func lasting(err error) bool {
	return errors.Is(err, cuts.ErrTooMany) || errors.Is(err, cuts.ErrTooLarge)
}

// cuts returns the cuts of p. One caller searches while any others wait, and
// one of those takes over if its context ends.
func (c *Cache) cuts(ctx context.Context, p network.Problem, key listKey) (*cuts.Set, error) {
	for {
		c.mu.Lock()
		l, begun := c.lists[key]
		if !begun {
			l = &listing{done: make(chan struct{})}
			c.lists[key] = l
		}
		c.mu.Unlock()

		if !begun {
			defer c.finish(key, l)
			l.set, l.err = cuts.List(ctx, p.Network, p.Source, p.Sink, key.limit, nil)
			return l.set, l.err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-l.done:
			if l.set != nil || lasting(l.err) {
				return l.set, l.err
			}
		}
	}
}

func (c *Cache) finish(key listKey, l *listing) {
	const overhead = 256
	c.mu.Lock()
	defer c.mu.Unlock()
	defer close(l.done)
	if l.set == nil && !lasting(l.err) {
		delete(c.lists, key)
		return
	}
	bytes := overhead + len(key.topology)
	if l.set != nil {
		bytes += l.set.Bytes()
	}
	// Monitors come round in turn, so dropping the oldest list would always drop
	// the next one needed. The map's random order does better.
	for otherKey, other := range c.lists {
		if c.listRoom < bytes && other.bytes > 0 {
			c.listRoom += other.bytes
			delete(c.lists, otherKey)
		}
	}
	l.bytes = bytes
	c.listRoom -= bytes
}

// A lease is one Tracker's part of the allowance.
type lease struct {
	cache *Cache
	bytes int
}

// resize reports whether there was room.
func (l *lease) resize(bytes int) bool {
	l.cache.mu.Lock()
	defer l.cache.mu.Unlock()
	if bytes-l.bytes > l.cache.trackerRoom {
		return false
	}
	l.cache.trackerRoom -= bytes - l.bytes
	l.bytes = bytes
	return true
}
