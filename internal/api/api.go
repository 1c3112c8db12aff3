// Package api answers requests over NATS, as a micro service. Every daemon
// joins one queue group and can answer for every monitor.
package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go/micro"

	"reliabilityd/internal/board"
	"reliabilityd/internal/bus"
	"reliabilityd/internal/message"
)

// version is that of the requests, not of the program.
const version = "1.0.0"

// A Service is the running API.
type Service struct {
	micro micro.Service
	bus   *bus.Bus
	log   *slog.Logger
}

// Start serves the status and the verdicts. Handle adds further endpoints.
func Start(b *bus.Bus, state *board.Board, log *slog.Logger) (*Service, error) {
	service, err := micro.AddService(b.Conn, micro.Config{
		Name: "reliabilityd", Version: version, Description: "Reliability of stochastic-flow networks",
		Metadata: map[string]string{"prefix": string(b.Prefix)},
	})
	if err != nil {
		return nil, fmt.Errorf("cannot start the request API: %w", err)
	}
	s := &Service{micro: service, bus: b, log: log}
	return s, errors.Join(
		Handle(s, "status", func(r message.StatusRequest) (message.Status, error) {
			awaitStart(state)
			return state.Status(time.Now(), r.After, s.MaxReply()), nil
		}),
		Handle(s, "verdict", func(r message.VerdictRequest) (message.Verdict, error) {
			return state.Verdict(r.Sequence), nil
		}),
	)
}

// awaitStart holds back the status of a daemon that is about to be ready: it
// knows nothing yet, and a script that polls would take any answer for a go-ahead.
func awaitStart(state *board.Board) {
	const usualStart = 2 * time.Second
	changes := state.Subscribe()
	defer changes.Close()
	for health := state.Health(); !health.Ready; health = state.Health() {
		select {
		case <-changes.C:
		case <-time.After(usualStart - time.Since(health.Started)):
			return
		}
	}
}

// MaxReply returns the size of the largest reply that the server will pass.
func (s *Service) MaxReply() int { return int(s.bus.Conn.MaxPayload()) }

// Stop leaves the queue group, so that requests go to the daemons that remain.
func (s *Service) Stop() error { return s.micro.Stop() }

// An Error is a failed request's reply. Code is an HTTP status, as is usual for micro.
type Error struct {
	Code    int    `json:"code"`
	Message string `json:"error"`
}

func (e Error) Error() string { return e.Message }

// Handle answers JSON requests on <prefix>.api.<name>, one at a time. An empty
// request is the zero value. An error that is no Error gets the code 500.
func Handle[Request, Reply any](s *Service, name string, answer func(Request) (Reply, error)) error {
	handler := func(request micro.Request) {
		reply, err := respond(s, request.Data(), changes(name), answer)
		if err == nil {
			err = request.Respond(reply)
		} else {
			failure, ok := errors.AsType[Error](err)
			if !ok {
				failure = Error{http.StatusInternalServerError, err.Error()}
			}
			// The reason is in the body, where any text is safe, and clients without headers see it.
			body, _ := json.Marshal(failure)
			err = request.Error(strconv.Itoa(failure.Code), http.StatusText(failure.Code), body)
		}
		if err != nil {
			s.log.Debug("cannot reply to a request", "endpoint", name, "error", err)
		}
	}
	return s.micro.AddEndpoint(strings.ReplaceAll(name, ".", "-"), micro.HandlerFunc(handler), micro.WithEndpointSubject(s.bus.Prefix.API(name)))
}

func respond[Request, Reply any](s *Service, body []byte, strict bool, answer func(Request) (Reply, error)) (data []byte, err error) {
	// The library lets a handler's panic end the process.
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("internal fault: %v", value)
			s.log.Error("a request failed", "error", err, "stack", string(debug.Stack()))
		}
	}()
	request, err := decode[Request](body, strict)
	if err != nil {
		return nil, err
	}
	reply, err := answer(request)
	if err != nil {
		return nil, err
	}
	if data, err = json.Marshal(reply); err == nil && len(data) > s.MaxReply() {
		err = Error{http.StatusRequestEntityTooLarge, fmt.Sprintf("the reply has %d bytes, and the server's max_payload is %d", len(data), s.MaxReply())}
	}
	return data, err
}
