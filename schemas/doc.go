// Package schemas holds the JSON Schemas of the files and messages, and the
// tests that keep them in step with the code.
package schemas
