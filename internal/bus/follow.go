package bus

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Stored message is one that a stream holds.
type Stored struct {
	Subject  string
	Data     []byte
	Sequence uint64
	// Time is when the server stored it.
	Time time.Time
	// Behind counts the messages that wait after it.
	Behind uint64
}

// A Reader reads a stream in order, from some point on and without end. It
// keeps no state on the server that matters: after any error, open another.
type Reader struct {
	messages jetstream.MessagesContext
	release  func() bool
	remove   func(context.Context) error
	// backlog counts what is left of the messages that were there at the start.
	backlog   uint64
	delivered uint64
}

// A Start says where a Reader begins. The zero value is the oldest message.
type Start struct {
	// After is the sequence number of the last message not to read.
	After uint64
	// Latest, in place of After, reads only the last of each subject's old messages.
	Latest bool
	// Since, where After is 0, leaves out what was stored earlier.
	Since time.Time
}

// Read opens a Reader of the messages that match the filter, which may be
// empty. It is closed when the context ends.
func Read(ctx context.Context, js jetstream.JetStream, stream, filter string, start Start) (*Reader, error) {
	// Without acknowledgements there is no redelivery, and so no reordering.
	settings := jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: start.After + 1, FilterSubject: filter,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 30 * time.Second,
	}
	if start.Latest {
		settings.DeliverPolicy, settings.OptStartSeq = jetstream.DeliverLastPerSubjectPolicy, 0
	}
	if start.After == 0 && !start.Since.IsZero() {
		settings.DeliverPolicy, settings.OptStartSeq, settings.OptStartTime = jetstream.DeliverByStartTimePolicy, 0, &start.Since
	}
	consumer, err := js.CreateConsumer(ctx, stream, settings)
	if err != nil {
		return nil, fmt.Errorf("cannot read stream %s: %w", stream, err)
	}
	// Pulling a little at a time leaves a flood on the server's disk, and out of our memory.
	messages, err := consumer.Messages(jetstream.PullMaxMessagesWithBytesLimit(256, 8<<20), jetstream.PullHeartbeat(time.Second))
	if err != nil {
		return nil, fmt.Errorf("cannot read stream %s: %w", stream, err)
	}
	info := consumer.CachedInfo()
	remove := func(ctx context.Context) error { return js.DeleteConsumer(ctx, stream, info.Name) }
	return &Reader{messages: messages, release: context.AfterFunc(ctx, messages.Stop), remove: remove, backlog: info.NumPending}, nil
}

// CaughtUp reports whether every message that was there at the start has been read.
func (r *Reader) CaughtUp() bool { return r.backlog == 0 }

// Next waits for the next message.
func (r *Reader) Next() (Stored, error) {
	var patience []jetstream.NextOpt
	if !r.CaughtUp() {
		// The backlog may expire before it is read.
		patience = append(patience, jetstream.NextMaxWait(2*RequestTimeout))
	}
	msg, err := r.messages.Next(patience...)
	if err != nil {
		return Stored{}, fmt.Errorf("reading a stream: %w", err)
	}
	meta, err := msg.Metadata()
	if err != nil {
		return Stored{}, fmt.Errorf("reading a stream: %w", err)
	}
	if r.delivered++; meta.Sequence.Consumer != r.delivered {
		return Stored{}, errors.New("a message from stream " + meta.Stream + " was lost on its way")
	}
	if r.backlog > 0 {
		r.backlog = min(r.backlog-1, meta.NumPending)
	}
	return Stored{msg.Subject(), msg.Data(), meta.Sequence.Stream, meta.Timestamp, meta.NumPending}, nil
}

// CatchUp passes each message to handle until the Reader has caught up.
func (r *Reader) CatchUp(handle func(Stored) error) error { return r.each(r.CaughtUp, handle) }

// Follow passes each message to handle until one of them fails.
func (r *Reader) Follow(handle func(Stored) error) error {
	return r.each(func() bool { return false }, handle)
}

func (r *Reader) each(done func() bool, handle func(Stored) error) error {
	for !done() {
		msg, err := r.Next()
		if err == nil {
			err = handle(msg)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Close ends the reading before the context does.
func (r *Reader) Close() {
	r.release()
	r.messages.Stop()
}

// Discard is Close for readers that come and go quickly, whose consumers would
// else pile up on the server until they expire.
func (r *Reader) Discard(ctx context.Context) {
	r.Close()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = r.remove(ctx) // It will expire.
}

// Extent returns what a stream holds, on the word of its leader.
func Extent(ctx context.Context, js jetstream.JetStream, name string, options ...jetstream.StreamInfoOpt) (jetstream.StreamState, error) {
	stream, err := js.Stream(ctx, name)
	if err != nil {
		return jetstream.StreamState{}, fmt.Errorf("stream %s: %w", name, err)
	}
	info := stream.CachedInfo()
	if len(options) > 0 {
		if info, err = stream.Info(ctx, options...); err != nil {
			return jetstream.StreamState{}, fmt.Errorf("stream %s: %w", name, err)
		}
	}
	if info.Config.Replicas > 1 && (info.Cluster == nil || info.Cluster.Leader == "") {
		return jetstream.StreamState{}, fmt.Errorf("stream %s has no leader", name)
	}
	return info.State, nil
}
