package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/nats-io/nats.go/jetstream"

	"reliabilityd/internal/message"
)

// A RejectedError is the daemon's reason for refusing events.
type RejectedError struct{ Reason string }

func (e *RejectedError) Error() string { return "the daemon rejected the event: " + e.Reason }

// Errors from Send, after the events were stored.
var (
	ErrLate        = errors.New("the daemon ignored an event that is older than the last one for its element")
	ErrUnconfirmed = errors.New("the event is stored and will be read, but no daemon has confirmed it")
)

// Send sends events to a network as one change, and waits until a daemon has applied them.
func (c *Client) Send(ctx context.Context, network string, events ...message.Event) error {
	if network == "" || strings.ContainsAny(network, ".*>") || strings.ContainsFunc(network, func(r rune) bool { return r <= ' ' || !unicode.IsPrint(r) }) {
		return fmt.Errorf("%q cannot be the name of a network: give one from the configuration", network)
	}
	data, err := json.Marshal(append([]message.Event{}, events...))
	if err != nil {
		return err
	}
	if len(events) == 1 {
		data = data[1 : len(data)-1]
	}
	ack, err := permitted(ctx, c.denials, func(ctx context.Context) (*jetstream.PubAck, error) {
		return c.js.Publish(ctx, c.prefix.Events(network), data)
	})
	if errors.Is(err, jetstream.ErrNoStreamResponse) {
		return fmt.Errorf("the event was not stored: %w", ErrNoDaemon)
	}
	if err != nil {
		return fmt.Errorf("the event may not have been stored: %w", err)
	}
	return c.confirm(ctx, ack.Sequence)
}

func (c *Client) confirm(ctx context.Context, sequence uint64) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	for pause := time.Millisecond; ; pause = min(2*pause, 200*time.Millisecond) {
		verdict, err := askPromptly[message.Verdict](ctx, c, "verdict", message.VerdictRequest{Sequence: sequence})
		if err != nil {
			return fmt.Errorf("%w: %w", ErrUnconfirmed, err)
		}
		switch verdict.Outcome {
		case message.Applied:
			return nil
		case message.Late:
			return ErrLate
		case message.Rejected:
			return &RejectedError{verdict.Error}
		}
		// What one daemon has forgotten, a peer may remember.
		select {
		case <-ctx.Done():
			return fmt.Errorf("%w: %w", ErrUnconfirmed, ctx.Err())
		case <-time.After(pause):
		}
	}
}
