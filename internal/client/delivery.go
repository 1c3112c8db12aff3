package client

import (
	"context"

	"reliabilityd/internal/message"
)

// Silences returns the silences that are in force or yet to start.
func (c *Client) Silences(ctx context.Context) (message.SilenceList, error) {
	return askPromptly[message.SilenceList](ctx, c, "silences", struct{}{})
}

// Silence adds a silence, and returns it once it is stored.
func (c *Client) Silence(ctx context.Context, request message.SilenceRequest) (message.SilenceList, error) {
	return Ask[message.SilenceList](ctx, c, "silence.add", request)
}

// Unsilence ends a silence, and returns it.
func (c *Client) Unsilence(ctx context.Context, id string) (message.SilenceList, error) {
	return Ask[message.SilenceList](ctx, c, "silence.remove", message.UnsilenceRequest{ID: id})
}

// TestReceivers has a daemon send a test alert, and waits for the receivers' answers.
func (c *Client) TestReceivers(ctx context.Context, request message.TestRequest) (message.TestReport, error) {
	return Ask[message.TestReport](ctx, c, "receivers.test", request)
}
