// Package input opens the HDF5 file behind any kind of source.
package input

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

// Input is one HDF5 file that has not been opened yet. It can be opened many times.
type Input struct {
	// Name is the source as it was given, less any secrets.
	Name string
	// Path is set for a regular file on disk.
	Path string
	// Remote is set if reads wait on a network.
	Remote bool
	bytes  func(context.Context, h5.Options) (source.Data, error)
}

// Path returns the input for a path, which may be a named pipe.
func Path(path string) Input {
	if info, err := os.Stat(path); err != nil || info.Mode()&(fs.ModeNamedPipe|fs.ModeSocket) == 0 {
		return Input{Name: path, Path: path}
	}
	return once(path, func(limit int64) (source.Data, error) {
		pipe, err := os.Open(path)
		if err != nil {
			return nil, err
		}
		defer func() { _ = pipe.Close() }()
		return source.Slurp(pipe, limit)
	})
}

// Glob returns an input for each file that a pattern matches.
func Glob(pattern string) ([]Input, error) {
	paths, err := source.Expand(pattern)
	inputs := make([]Input, len(paths))
	for i, path := range paths {
		inputs[i] = Path(path)
	}
	return inputs, err
}

// URI returns the input for an HTTP or data URI.
func URI(uri string) Input {
	return Input{Name: source.Display(uri), Remote: source.IsHTTP(uri), bytes: func(ctx context.Context, o h5.Options) (source.Data, error) {
		return source.OpenURI(ctx, uri, source.Options{MaxMemory: o.MaxMemory, Warn: o.Warn})
	}}
}

// Stream returns an input that reads r to its end when it is first opened.
func Stream(name string, r io.Reader) Input {
	return once(name, func(limit int64) (source.Data, error) { return source.Slurp(r, limit) })
}

// once slurps on a goroutine of its own, which a cancelled caller leaves to
// finish: a read cannot be interrupted, and half a stream is of no use to anyone.
func once(name string, slurp func(limit int64) (source.Data, error)) Input {
	var first sync.Once
	var data source.Data
	var err error
	done := make(chan struct{})
	return Input{Name: name, bytes: func(ctx context.Context, o h5.Options) (source.Data, error) {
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
		return source.Borrow(data, 0, data.Size()), nil
	}}
}

// ReaderAt returns the input for bytes that the caller keeps.
func ReaderAt(name string, r io.ReaderAt, size int64) Input {
	return Input{Name: name, bytes: func(context.Context, h5.Options) (source.Data, error) {
		return source.Borrow(r, 0, size), nil
	}}
}

// File is an open input.
type File struct {
	*h5.File
	data io.Closer
}

// Open opens the input. o.MaxMemory must be set.
func (in Input) Open(ctx context.Context, o h5.Options) (*File, error) {
	if in.bytes == nil {
		f, err := h5.Open(in.Path, o)
		if err != nil {
			return nil, err
		}
		return &File{File: f}, nil
	}
	data, err := in.bytes(ctx, o)
	if errors.Is(err, source.ErrTooLarge) {
		err = tooLarge{err}
	}
	if err != nil {
		return nil, &h5.Error{File: in.Name, Err: err}
	}
	f, err := h5.OpenReaderAt(in.Name, data, data.Size(), o)
	if err != nil {
		return nil, errors.Join(err, data.Close())
	}
	return &File{f, data}, nil
}

// tooLarge gives a source's refusal the sentinel that callers know.
type tooLarge struct{ error }

func (tooLarge) Unwrap() error { return h5.ErrTooLarge }

// Close closes the file and what it was read from.
func (f *File) Close() error {
	err := f.File.Close()
	if f.data != nil {
		err = errors.Join(err, f.data.Close())
	}
	return err
}
