// Package transport turns what a user names as input into files and readers:
// globs, standard input, data URIs and HTTP(S) URLs. It also has what all files
// on servers share: retries, a block cache, read-ahead and a check for changes.
package transport

import (
	"context"
	"errors"
	"io"
	"strings"
)

// ErrTooLarge is wrapped by refusals to hold a source in memory.
var ErrTooLarge = errors.New("too large to hold in memory")

// Data is the content of a source. ReadAt is safe concurrently.
type Data interface {
	io.ReaderAt
	io.Closer
	Size() int64
}

// Options adjusts OpenURI.
type Options struct {
	// MaxMemory bounds the bytes of a source that is held in memory; 0 is no bound.
	MaxMemory int64
	// Warn, if set, receives warnings. A goroutine in ReadAt may call it.
	Warn func(string)
}

const (
	dataScheme = "data:"
	blobScheme = "data+blob:"
)

// IsURI reports whether name is for OpenURI rather than a path.
func IsURI(name string) bool { return IsHTTP(name) || isInline(name) }

// OpenURI opens an http, https, data or data+blob URI. Cancelling ctx also
// fails later reads. Errors do not name the source: see Display.
func OpenURI(ctx context.Context, uri string, o Options) (Data, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	switch {
	case IsHTTP(uri):
		return openURL(ctx, uri, o.Warn, defaultPatience)
	case isInline(uri):
		return openInline(uri, o.MaxMemory)
	}
	return nil, errors.New("only http and https URLs can be read; give a signed https URL, or a path")
}

// IsHTTP reports whether name is an http or https URL.
func IsHTTP(name string) bool {
	return hasPrefixFold(name, "http://") || hasPrefixFold(name, "https://")
}

func isInline(name string) bool {
	return hasPrefixFold(name, dataScheme) || hasPrefixFold(name, blobScheme)
}

func hasPrefixFold(s, prefix string) bool {
	return len(s) >= len(prefix) && strings.EqualFold(s[:len(prefix)], prefix)
}

// borrowed is Data that has nothing to release.
type borrowed struct{ *io.SectionReader }

// Borrow returns size bytes of r from an offset. Closing them leaves r open.
func Borrow(r io.ReaderAt, offset, size int64) Data {
	return borrowed{io.NewSectionReader(r, offset, size)}
}

func (borrowed) Close() error { return nil }
