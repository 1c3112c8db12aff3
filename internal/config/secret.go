package config

import (
	"fmt"
	"io"
	"strings"
)

const redacted = "[redacted]"

// A Secret is text that never prints, whether through fmt, slog or JSON.
type Secret string

// Reveal returns the text, for handing to the library that needs it.
func (s Secret) Reveal() string { return string(s) }

// String says only whether the secret is set.
func (s Secret) String() string {
	if s == "" {
		return ""
	}
	return redacted
}

// Format hides the secret from every verb, %#v and %d included.
func (s Secret) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, s.String()) }

// MarshalText hides the secret from encoders and from slog.
func (s Secret) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// A URL lists NATS servers, with commas. It prints without its credentials.
type URL string

// Reveal returns the URL with its credentials, for connecting.
func (u URL) Reveal() string { return string(u) }

// String returns the URL without its credentials. It does not parse the URL, so
// that a malformed one is safe to print too.
func (u URL) String() string {
	var b strings.Builder
	for rest := string(u); rest != ""; {
		if scheme, after, found := strings.Cut(rest, "://"); found && !strings.ContainsAny(scheme, ":@") {
			b.WriteString(scheme + "://")
			rest = after
		}
		// This server ends at the last comma before the next scheme.
		server := rest
		if next := strings.Index(rest, "://"); next >= 0 {
			if comma := strings.LastIndex(rest[:next], ","); comma >= 0 {
				server = rest[:comma+1]
			}
		}
		rest = rest[len(server):]
		if at := strings.LastIndex(server, "@"); at >= 0 {
			server = redacted + server[at:]
		}
		b.WriteString(server)
	}
	return b.String()
}

// Format hides the credentials from every verb.
func (u URL) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, u.String()) }

// MarshalText hides the credentials from encoders and from slog.
func (u URL) MarshalText() ([]byte, error) { return []byte(u.String()), nil }
