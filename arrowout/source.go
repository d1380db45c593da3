package arrowout

import (
	"bytes"
	"io"

	"github.com/h5read/h5read/internal/origin"
)

// Source is one HDF5 file, or a glob's worth, for [Query.Sources].
type Source struct {
	inputs func() ([]origin.Source, error)
}

func single(in origin.Source) Source {
	return Source{func() ([]origin.Source, error) { return []origin.Source{in}, nil }}
}

// File is a local path, taken literally, as in [Query.Files].
func File(path string) Source { return single(origin.Path(path)) }

// Glob is the local files that match a pattern, in sorted order. "**" spans
// folders. An existing file of that very name wins; no match is an error.
func Glob(pattern string) Source {
	return Source{func() ([]origin.Source, error) { return origin.Glob(pattern) }}
}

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
