package arrowout

import (
	"bytes"
	"context"
	"io"
	"os"

	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/origin/transport"
)

// Source is one HDF5 file, or a glob's worth, for [Query.Sources].
type Source origin.Finder

func single(s origin.Source) Source { return Source(origin.Single(s)) }

// Name returns the source as it was given, less any secrets: what messages and
// a [Filename] column call it.
func (s Source) Name() string { return origin.Finder(s).Name() }

// Expand returns a source for each file that s stands for now, in order.
func (s Source) Expand(ctx context.Context) ([]Source, error) {
	found, err := origin.Finder(s).Find(ctx)
	if err != nil {
		return nil, err
	}
	sources := make([]Source, len(found))
	for i := range found {
		sources[i] = single(found[i])
	}
	return sources, nil
}

// IsURL reports whether text is a URL of any scheme, and no existing path.
func IsURL(text string) bool {
	if !transport.HasScheme(text) || transport.IsURI(text) {
		return transport.IsURI(text)
	}
	_, err := os.Stat(text)
	return err != nil
}

// File is a local path, taken literally, as in [Query.Files].
func File(path string) Source { return single(origin.Path(path)) }

// Glob is the local files that match a pattern, in sorted order. "**" spans
// folders. An existing file of that very name wins; no match is an error.
func Glob(pattern string) Source { return Source(origin.Glob(pattern)) }

// URL is an http, https, data or data+blob URI. HTTP is read by range requests.
// Its password and query appear in no message and no [Filename] column.
func URL(url string) Source { return single(origin.URI(url)) }

// Bytes is a file in memory, which must not change while it is read.
func Bytes(name string, data []byte) Source {
	return ReaderAt(name, bytes.NewReader(data), int64(len(data)))
}

// ReaderAt is a file of size bytes. r is called concurrently until the reader
// is released, at times under libhdf5's process-wide lock, so it must not read
// HDF5 itself. Cancelling or releasing waits for the calls under way.
func ReaderAt(name string, r io.ReaderAt, size int64) Source {
	return single(origin.ReaderAt(name, r, size))
}

// Stream is a file that is read into memory, up to [Query.MaxMemory], when it
// is first needed. Cancelling or releasing does not wait for that: r is still
// read until it ends, so close it to stop that too.
func Stream(name string, r io.Reader) Source { return single(origin.Stream(name, r)) }
