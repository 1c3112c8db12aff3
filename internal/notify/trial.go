package notify

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"reliabilityd/internal/api"
	"reliabilityd/internal/config"
	"reliabilityd/internal/message"
	"reliabilityd/internal/suggest"
	"reliabilityd/internal/textfile"
)

const (
	testName = "TestAlert"
	// testLasts outlasts Alertmanager's usual group_wait, within which a resolved alert notifies nobody.
	testLasts = 2 * time.Minute
)

// Test sends a made-up alert straight to the receivers, past the queues and the silences.
func (s *Service) Test(ctx context.Context, request message.TestRequest) (message.TestReport, error) {
	receivers := s.board.Config().Receivers
	if len(receivers) == 0 {
		return message.TestReport{}, api.Error{Code: http.StatusNotFound, Message: `the daemon has no receivers: list them under "receivers" in its configuration`}
	}
	if request.Receiver != "" {
		var names []string
		for _, receiver := range receivers {
			names = append(names, receiver.Name)
		}
		i := slices.Index(names, request.Receiver)
		if i < 0 {
			hint := suggest.Hint(request.Receiver, names, "there are "+strings.Join(names, ", "))
			return message.TestReport{}, api.Error{Code: http.StatusNotFound, Message: fmt.Sprintf("unknown receiver %s: %s", textfile.Quote(request.Receiver), hint)}
		}
		receivers = receivers[i : i+1]
	}
	now := time.Now().UTC()
	a := message.Alert{
		Schema: message.Schema, ID: "test-" + strings.ToLower(rand.Text()[:12]), Notice: 1, Monitor: "test", Network: "test",
		Name: testName, State: message.Firing, Severity: cmp.Or(request.Severity, "info"), Labels: request.Labels,
		Metric: "test", Since: now, Time: now, Outages: []message.Outage{},
		Summary: "This is a test of delivery from reliabilityd. Nothing is wrong.",
	}
	report := message.TestReport{Schema: message.Schema, Results: make([]message.TestResult, len(receivers))}
	var sending sync.WaitGroup
	for i, receiver := range receivers {
		sending.Go(func() {
			result := message.TestResult{Receiver: receiver.Name, Type: string(receiver.Type)}
			if f := try(ctx, receiver, a); f != nil {
				result.Failure = f.describe(now)
			}
			result.Seconds = time.Since(now).Seconds()
			report.Results[i] = result
		})
	}
	sending.Wait()
	return report, nil
}

// try sends an alert, and leaves nothing open for good.
func try(ctx context.Context, receiver config.Receiver, a message.Alert) *fault {
	e := newEndpoint(receiver)
	defer e.close()
	if e.Type == config.Alertmanager {
		return e.postAlerts(ctx, postable(parcel{alert: a}, a.Time.Add(testLasts)))
	}
	if f := e.deliver(ctx, parcel{alert: a}); f != nil {
		return f
	}
	a.State, a.Notice, a.Time = message.Resolved, 2, time.Now().UTC()
	return e.deliver(ctx, parcel{alert: a})
}
