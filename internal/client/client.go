// Package client talks to a running daemon, as the commands do.
package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/nats-io/nats.go/micro"

	"reliabilityd/internal/api"
	"reliabilityd/internal/bus"
	"reliabilityd/internal/config"
	"reliabilityd/internal/message"
)

// ErrNoDaemon means that NATS is there, but no daemon answers on it.
var ErrNoDaemon = errors.New("no daemon answers: check that reliabilityd runs, with this server and this nats.prefix")

// A Client is a connection to the daemons' NATS. It is safe for concurrent use.
type Client struct {
	conn    *nats.Conn
	js      jetstream.JetStream
	prefix  message.Prefix
	denials *denials
}

// Connect connects to the configured server, or to where the embedded one listens.
func Connect(settings config.NATS) (*Client, error) {
	denied := &denials{calls: map[context.Context]context.CancelCauseFunc{}}
	conn, err := bus.Dial(settings, nats.Name("reliabilityd client"), nats.ErrorHandler(denied.hear),
		nats.MaxReconnects(-1), nats.ReconnectWait(250*time.Millisecond))
	if errors.Is(err, bus.ErrUnreachable) {
		return nil, fmt.Errorf("%w: is the daemon running?", err)
	}
	if err != nil {
		return nil, err
	}
	js, err := jetstream.New(conn)
	if err != nil {
		conn.Close()
		return nil, err
	}
	return &Client{conn: conn, js: js, prefix: message.Prefix(settings.Prefix), denials: denied}, nil
}

// Close ends the connection.
func (c *Client) Close() { c.conn.Close() }

// Ask sends a request to an endpoint of the API, and waits for the reply as
// long as the context allows. A refusal is an api.Error.
func Ask[Reply, Request any](ctx context.Context, c *Client, endpoint string, request Request) (reply Reply, err error) {
	data, err := json.Marshal(request)
	if err != nil {
		return reply, err
	}
	msg, err := permitted(ctx, c.denials, func(ctx context.Context) (*nats.Msg, error) {
		return c.conn.RequestWithContext(ctx, c.prefix.API(endpoint), data)
	})
	switch {
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, context.DeadlineExceeded):
		return reply, fmt.Errorf("%w (%w)", ErrNoDaemon, err)
	case err != nil:
		return reply, err
	case msg.Header.Get(micro.ErrorCodeHeader) != "":
		refusal := api.Error{Message: msg.Header.Get(micro.ErrorHeader)}
		_ = json.Unmarshal(msg.Data, &refusal) // The header will do.
		return reply, refusal
	}
	if err := json.Unmarshal(msg.Data, &reply); err != nil {
		return reply, fmt.Errorf("the daemon's reply cannot be read: %w", err)
	}
	return reply, nil
}

// askPromptly is Ask for what is answered at once. It tries again, since the
// request may have gone to a daemon that is frozen while its peers are not.
func askPromptly[Reply, Request any](ctx context.Context, c *Client, endpoint string, request Request) (reply Reply, err error) {
	for try := range 5 {
		attempt, cancel := context.WithTimeout(ctx, time.Duration(try+1)*500*time.Millisecond)
		reply, err = Ask[Reply](attempt, c, endpoint, request)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
			break
		}
	}
	return reply, err
}

// Status returns the whole status, however many pages it takes.
func (c *Client) Status(ctx context.Context) (message.Status, error) {
	status, err := askPromptly[message.Status](ctx, c, "status", message.StatusRequest{})
	for err == nil && status.Next != "" {
		var page message.Status
		page, err = askPromptly[message.Status](ctx, c, "status", message.StatusRequest{After: status.Next})
		status.Append(page)
		status.Next = page.Next
	}
	if err != nil {
		return message.Status{}, err
	}
	status.Partial = false
	return status, nil
}
