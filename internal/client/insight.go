package client

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"time"

	"reliabilityd/internal/api"
	"reliabilityd/internal/message"
)

// pagePatience is how long a daemon may take over one page: the minute that it
// allows itself at most, and some more for the requests that wait ahead.
const pagePatience = 90 * time.Second

func askPatiently[Reply, Request any](ctx context.Context, c *Client, endpoint string, request Request) (Reply, error) {
	ctx, cancel := context.WithTimeout(ctx, pagePatience)
	defer cancel()
	return Ask[Reply](ctx, c, endpoint, request)
}

// Rank returns a monitor's ranking under the present outages.
func (c *Client) Rank(ctx context.Context, r message.RankRequest) (message.Ranking, error) {
	return askPatiently[message.Ranking](ctx, c, "rank", r)
}

// WhatIf returns the whole answer, however many pages it takes. If the network
// changes between them, it starts again.
func (c *Client) WhatIf(ctx context.Context, r message.WhatIfRequest) (answer message.WhatIf, err error) {
	const tries = 3
	for range tries {
		answer, err = c.whatIf(ctx, r)
		if refusal, ok := errors.AsType[api.Error](err); !ok || refusal.Code != http.StatusConflict {
			break
		}
	}
	return answer, err
}

func (c *Client) whatIf(ctx context.Context, r message.WhatIfRequest) (message.WhatIf, error) {
	monitors := []message.Forecast{}
	for {
		page, err := askPatiently[message.WhatIf](ctx, c, "whatif", r)
		if err != nil {
			return message.WhatIf{}, err
		}
		monitors = append(monitors, page.Monitors...)
		if r.After = page.Next; page.Next == "" {
			page.Monitors, page.Partial = monitors, false
			return page, nil
		}
	}
}

// Points yields the pages of a monitor's (d,b)-MCs. It ends in an error if the list changes meanwhile.
func (c *Client) Points(ctx context.Context, r message.PointsRequest) iter.Seq2[message.Points, error] {
	return func(yield func(message.Points, error) bool) {
		for request := r; ; {
			page, err := askPatiently[message.Points](ctx, c, "points", request)
			if request.After = page.Next; !yield(page, err) || err != nil || page.Next == "" {
				return
			}
		}
	}
}

// Published passes a monitor's stored updates and alerts to take, oldest first.
func (c *Client) Published(ctx context.Context, r message.HistoryRequest, take func(message.Entry)) error {
	for {
		page, err := askPatiently[message.History](ctx, c, "history", r)
		for _, entry := range page.Entries {
			take(entry)
		}
		if r.After = page.Next; err != nil || page.Next == "" {
			return err
		}
	}
}
