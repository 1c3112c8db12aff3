package worker_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
	"time"

	"reliabilityd/internal/alert"
	"reliabilityd/internal/board"
	"reliabilityd/internal/bus"
	"reliabilityd/internal/cluster"
	"reliabilityd/internal/config"
	"reliabilityd/internal/lanes"
	"reliabilityd/internal/message"
	"reliabilityd/internal/network"
	"reliabilityd/internal/solver"
	"reliabilityd/internal/solver/solvertest"
	"reliabilityd/internal/worker"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAPanicRaisesMonitorFailedAndSparesTheOthers(t *testing.T) {
	settings, log := config.NATS{Listen: "127.0.0.1:0", Prefix: config.DefaultPrefix, Replicas: 1}, slog.New(slog.DiscardHandler)
	server, err := bus.StartServer(settings, t.TempDir(), log)
	must(t, err)
	t.Cleanup(server.Stop)
	b, err := bus.Connect(settings, server, "test", log)
	must(t, err)
	t.Cleanup(b.Close)
	must(t, b.Provision(t.Context(), nil))
	lease, err := cluster.Join(t.Context(), b, "daemon", func() string { return "" })
	must(t, err)
	var running sync.WaitGroup
	t.Cleanup(running.Wait)
	running.Go(func() { _ = lease.Keep(t.Context(), func() {}) })

	alerts, err := b.Conn.SubscribeSync(b.Prefix.Alerts(message.All))
	must(t, err)
	expect := func(want string) {
		t.Helper()
		msg, err := alerts.NextMsg(time.Minute)
		must(t, err)
		var a message.Alert
		must(t, json.Unmarshal(msg.Data, &a))
		if got := fmt.Sprint(a.Name, " ", a.State, " ", a.Summary); !strings.HasPrefix(got, want) {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
	shared := worker.Shared{ID: "daemon", Bus: b, Board: &board.Board{}, Log: log, Solves: lanes.Default(), Repairs: lanes.Background()}
	start := func(name string, p network.Problem) func(network.Problem) {
		rule := alert.Rule{Name: "AtRisk", Metric: alert.Availability, Direction: alert.Below, Threshold: 0.95, Clear: 0.95}
		m := config.Monitor{Name: name, Network: "core", Problem: p, Limits: config.Limits{TimeLimit: time.Minute}, Alerts: []alert.Rule{rule}}
		order := worker.Order{Monitor: m, Engine: solver.NewEngine(m.Solver(), nil), Lease: lease}
		w := worker.New(shared, order)
		running.Go(func() { w.Run(t.Context()) })
		return func(p network.Problem) {
			order.Monitor.Problem = p
			w.Send(order)
		}
	}

	// No file gives a problem without a network, on which the solver panics.
	sound := solvertest.Bridge(5)
	broken := sound
	broken.Network = nil
	poseSound, poseBroken := start("sound", sound), start("broken", broken)
	expect("MonitorFailed firing broken: its figures cannot be computed, so its other alerts are not being judged: internal fault: runtime error")

	cut := sound
	cut.Outages = []network.Outage{{Element: network.Element{Kind: network.KindArc}}}
	poseSound(cut)
	expect("AtRisk firing sound:")
	poseBroken(sound)
	expect("MonitorFailed resolved broken:")
}
