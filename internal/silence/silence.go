// Package silence keeps the silences: it stores them under one key, answers the
// requests that add, list and remove them, and shows them on the board. What a
// silence does to an alert is decided in package notify.
package silence

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"reliabilityd/internal/api"
	"reliabilityd/internal/board"
	"reliabilityd/internal/bus"
	"reliabilityd/internal/message"
	"reliabilityd/internal/textfile"
)

// Key is where the stored state holds the silences.
const Key = "silences"

const (
	// editTries allows for peers that edit at the same moment.
	editTries = 5
	tickEvery = 250 * time.Millisecond
)

// A Keeper serves one daemon.
type Keeper struct {
	Board *board.Board
	Store *bus.Store
	Log   *slog.Logger
}

// stored is the value of the Key.
type stored struct {
	Silences message.Silences `json:"silences"`
}

// Observe takes in the stored silences, whichever daemon wrote them.
func (k Keeper) Observe(ctx context.Context, data []byte) error {
	var seen stored
	err := k.Store.Decode(ctx, Key, data, &seen)
	if errors.Is(err, bus.ErrSuperseded) {
		_, err = k.Store.Load(ctx, Key, &seen)
	}
	if err == nil {
		k.Board.SetSilences(seen.Silences)
	}
	return err
}

// Serve adds the endpoints. Those that change something have a subject of two
// words, so that permission for <prefix>.api.* is permission to read only.
func (k Keeper) Serve(ctx context.Context, requests *api.Service) error {
	return errors.Join(
		api.Handle(requests, "silences", func(struct{}) (message.SilenceList, error) {
			current, _, err := k.load(ctx)
			return list(current...), err
		}),
		api.Handle(requests, "silence.add", func(r message.SilenceRequest) (message.SilenceList, error) { return k.add(ctx, r) }),
		api.Handle(requests, "silence.remove", func(r message.UnsilenceRequest) (message.SilenceList, error) { return k.remove(ctx, r.ID) }),
	)
}

// Run announces the silences that start and end by the clock, until the context ends.
func (k Keeper) Run(ctx context.Context) {
	tick := time.NewTicker(tickEvery)
	defer tick.Stop()
	for last := time.Now(); ; {
		select {
		case <-ctx.Done():
			return
		case now := <-tick.C:
			if slices.ContainsFunc(k.Board.Silences(last), func(s message.Silence) bool { return s.InForce(last) != s.InForce(now) }) {
				k.Board.AnnounceSilences()
			}
			last = now
		}
	}
}

func list(silences ...message.Silence) message.SilenceList {
	return message.SilenceList{Schema: message.Schema, Time: time.Now().UTC(), Silences: append(message.Silences{}, silences...)}
}

func (k Keeper) add(ctx context.Context, request message.SilenceRequest) (message.SilenceList, error) {
	s, err := grant(request, k.Board.Config(), time.Now())
	if err != nil {
		return message.SilenceList{}, api.Error{Code: http.StatusBadRequest, Message: err.Error()}
	}
	s.ID = strings.ToLower(rand.Text()[:8])
	err = k.edit(ctx, s.ID, func(silences message.Silences) (message.Silences, error) {
		if len(silences) >= MaxSilences {
			return nil, api.Error{Code: http.StatusConflict, Message: fmt.Sprintf("there are already %d silences: remove some, or cover more with one", MaxSilences)}
		}
		return append(silences, s), nil
	})
	if err == nil {
		k.Log.Info("silence added", "id", s.ID, "network", s.Network, "monitor", s.Monitor, "alert", s.Alert,
			"starts", s.Starts, "ends", s.Ends, "author", s.Author, "comment", s.Comment)
	}
	return list(s), err
}

func (k Keeper) remove(ctx context.Context, id string) (message.SilenceList, error) {
	var removed message.Silence
	err := k.edit(ctx, id, func(silences message.Silences) (message.Silences, error) {
		i := index(silences, id)
		if i < 0 {
			return nil, api.Error{Code: http.StatusNotFound, Message: fmt.Sprintf("there is no silence %s: it may have ended", textfile.Quote(id))}
		}
		removed = silences[i]
		return slices.Delete(silences, i, i+1), nil
	})
	if err == nil {
		k.Log.Info("silence removed", "id", id)
	}
	return list(removed), err
}

func index(silences message.Silences, id string) int {
	return slices.IndexFunc(silences, func(s message.Silence) bool { return s.ID == id })
}

// load falls back on the silences that we know, if the broker has come back without them.
func (k Keeper) load(ctx context.Context) (message.Silences, uint64, error) {
	var current stored
	revision, err := k.Store.Load(ctx, Key, &current)
	if err != nil {
		return nil, 0, unavailable(err)
	}
	if revision == 0 {
		return k.Board.Silences(time.Now()), 0, nil
	}
	return current.Silences.Unexpired(time.Now()), revision, nil
}

// edit stores a change that adds or removes one silence.
func (k Keeper) edit(ctx context.Context, id string, change func(message.Silences) (message.Silences, error)) error {
	for try := 1; ; try++ {
		silences, revision, err := k.load(ctx)
		if err == nil {
			silences, err = change(silences)
		}
		if err != nil {
			return err
		}
		slices.SortStableFunc(silences, func(a, b message.Silence) int { return a.Ends.Compare(b.Ends) })
		if _, err = k.Store.Save(ctx, Key, stored{silences}, revision); err == nil {
			k.awaitBoard(ctx, id, index(silences, id) >= 0)
			return nil
		}
		if !errors.Is(err, bus.ErrConflict) || try == editTries {
			return unavailable(err)
		}
	}
}

// awaitBoard holds back the reply until the change applies here, since the work may begin the moment after.
func (k Keeper) awaitBoard(ctx context.Context, id string, present bool) {
	changes := k.Board.Subscribe()
	defer changes.Close()
	ctx, cancel := context.WithTimeout(ctx, bus.RequestTimeout)
	defer cancel()
	for index(k.Board.Silences(time.Time{}), id) >= 0 != present {
		select {
		case <-changes.C:
		case <-ctx.Done():
			return
		}
	}
}

func unavailable(err error) error {
	return api.Error{Code: http.StatusServiceUnavailable, Message: fmt.Sprintf("%v; list the silences to see how they stand, and try again", err)}
}
