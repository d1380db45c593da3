// Package origin opens the HDF5 file behind any kind of source.
package origin

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/origin/transport"
)

// Source is one HDF5 file that has not been opened yet. It can be opened many times.
type Source struct {
	// Name is the source as it was given, less any secrets.
	Name string
	// Path is set for a regular file on disk.
	Path string
	// Remote is set if reads wait on a network.
	Remote bool
	bytes  func(context.Context, h5.Options) (transport.Data, error)
}

// Path returns the source for a path, which may be a named pipe.
func Path(path string) Source {
	if info, err := os.Stat(path); err != nil || info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) == 0 {
		return Source{Name: path, Path: path}
	}
	return once(path, func(limit int64) (transport.Data, error) {
		pipe, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = pipe.Close() }()
		return transport.Slurp(pipe, limit)
	})
}

// URI returns the source for an HTTP or data URI.
func URI(uri string) Source {
	return Source{Name: transport.Display(uri), Remote: transport.IsHTTP(uri), bytes: func(ctx context.Context, o h5.Options) (transport.Data, error) {
		return transport.OpenURI(ctx, uri, transport.Options{MaxMemory: o.MaxMemory, Warn: o.Warn})
	}}
}

// Served returns the source for a file on a server. link is called for each
// opening, with the function to warn through, which may be nil.
func Served(name string, link func(warn func(string)) transport.Link) Source {
	return Source{Name: name, Remote: true, bytes: func(ctx context.Context, o h5.Options) (transport.Data, error) {
		return transport.OpenRemote(ctx, link(o.Warn))
	}}
}

// Stream returns a source that reads r to its end when it is first opened.
func Stream(name string, r io.Reader) Source {
	return once(name, func(limit int64) (transport.Data, error) { return transport.Slurp(r, limit) })
}

// once slurps on a goroutine of its own, which a cancelled caller leaves to
// finish: a read cannot be interrupted, and half a stream is of no use to anyone.
func once(name string, slurp func(limit int64) (transport.Data, error)) Source {
	var first sync.Once
	var data transport.Data
	var err error
	done := make(chan struct{})
	return Source{Name: name, bytes: func(ctx context.Context, o h5.Options) (transport.Data, error) {
		first.Do(func() {
			go func() {
				defer close(done)
				defer func() {
					if r := recover(); r != nil {
						err = fmt.Errorf("reading it: panic: %v", r)
					}
				}()
				data, err = slurp(o.MaxMemory)
			}()
		})
		select {
		case <-done:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
		if err != nil {
			return nil, err
		}
		return transport.Borrow(data, 0, data.Size()), nil
	}}
}

// ReaderAt returns the source for bytes that the caller keeps.
func ReaderAt(name string, r io.ReaderAt, size int64) Source {
	return Source{Name: name, bytes: func(context.Context, h5.Options) (transport.Data, error) {
		return transport.Borrow(r, 0, size), nil
	}}
}

// File is an open source.
type File struct {
	*h5.File
	data io.Closer
}

// Open opens the source. o.MaxMemory must be set.
func (s Source) Open(ctx context.Context, o h5.Options) (*File, error) {
	if s.bytes == nil {
		f, err := h5.Open(s.Path, o)
		if err != nil {
			return nil, err
		}
		return &File{File: f}, nil
	}
	data, err := s.bytes(ctx, o)
	if errors.Is(err, transport.ErrTooLarge) {
		err = tooLarge{err}
	}
	if err != nil {
		return nil, &h5.Error{File: s.Name, Err: err}
	}
	f, err := h5.OpenReaderAt(s.Name, data, data.Size(), o)
	if err != nil {
		return nil, errors.Join(err, data.Close())
	}
	return &File{f, data}, nil
}

// tooLarge gives a source's refusal the sentinel that callers know.
type tooLarge struct{ error }

func (tooLarge) Unwrap() error { return h5.ErrTooLarge }

// Pace tells what share of the wanted rows has been asked for, from which a
// file on a server knows how far to read ahead. Until then it does not.
func (f *File) Pace(done float64) {
	if paced, ok := f.data.(interface{ Pace(float64) }); ok {
		paced.Pace(done)
	}
}

// Close closes the file and what it was read from.
func (f *File) Close() error {
	err := f.File.Close()
	if f.data != nil {
		err = errors.Join(err, f.data.Close())
	}
	return err
}
