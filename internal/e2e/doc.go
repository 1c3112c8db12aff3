// Package e2e tests the built program against real NATS servers, files and
// signals, all on loopback. It has no code but its tests.
//
// RELIABILITYD_TEST_LONG=1 runs the fault tests at their full size.
// RELIABILITYD_TEST_NATS_SERVER names a nats-server binary, which then stands
// in for the embedded server and for the tests' own brokers.
package e2e
