package sftp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"sync"

	"github.com/pkg/sftp"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/origin/transport"
)

// maxFetch bounds what a server still sends after a read was cancelled. Two
// such fetches fill the window of an SSH channel.
const maxFetch = 1 << 20

// file is the link to a file on a host.
type file struct {
	line *line
	// path and version are fixed once probed.
	path    string
	version transport.Version

	mutex sync.Mutex
	// handle is open on the connection over, which may have been lost since.
	handle *sftp.File
	over   *connection
}

// Link returns the way to a file, for the caller to close.
func (h *Host) Link(path, _ string, _ func(string)) transport.Link {
	return &file{line: h.join(), path: onServer(path)}
}

func (f *file) Probe(ctx context.Context) (int64, []byte, error) {
	c, err := f.line.connect(ctx)
	if err != nil {
		return 0, nil, err
	}
	// Opening a named pipe would block, so look first.
	stat := func(path string) (fs.FileInfo, error) {
		return ask(ctx, c, func() (fs.FileInfo, error) { return c.client.Stat(path) })
	}
	info, err := stat(f.path)
	if plain := unescaped(f.path); errors.Is(err, fs.ErrNotExist) && plain != f.path {
		if info, err = stat(plain); err == nil {
			f.path = plain
		}
	}
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return 0, nil, transport.Because(err, "no such file on the server")
	case err != nil:
		return 0, nil, err
	case info.IsDir():
		return 0, nil, errors.New("is a directory, not an HDF5 file")
	case !info.Mode().IsRegular() || info.Size() < 0:
		return 0, nil, errors.New("is not a regular file")
	}
	f.version = versionOf(info)
	// The first block is fetched here, since a later read would hold libhdf5's lock.
	head := make([]byte, min(info.Size(), transport.BlockSize))
	if n, err := f.Fetch(ctx, head, 0); n < len(head) {
		return info.Size(), nil, err
	}
	return info.Size(), head, nil
}

func versionOf(info fs.FileInfo) transport.Version {
	return transport.Version{Size: info.Size(), Modified: info.ModTime()}
}

// open returns a handle on a connection that has not failed yet.
func (f *file) open(ctx context.Context) (*connection, *sftp.File, error) {
	c, err := f.line.connect(ctx)
	if err != nil {
		return nil, nil, err
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if f.over != c {
		handle, err := ask(ctx, c, func() (*sftp.File, error) { return c.client.Open(f.path) })
		if errors.Is(err, fs.ErrNotExist) {
			err = fmt.Errorf("%w: it is gone", transport.ErrChanged)
		}
		if err != nil {
			return nil, nil, err
		}
		f.handle, f.over = handle, c
	}
	return c, f.handle, nil
}

func (f *file) Fetch(ctx context.Context, p []byte, offset int64) (int, error) {
	c, handle, err := f.open(ctx)
	if err != nil {
		return 0, err
	}
	// A read cannot be called back, so it fills a buffer of its own.
	got, err := ask(ctx, c, func() ([]byte, error) {
		buffer := alloc.Get(min(len(p), maxFetch))
		n, err := handle.ReadAt(buffer, offset)
		if err != nil && err != io.EOF {
			return nil, err
		}
		// Only a look after the read vouches for its bytes.
		info, err := handle.Stat()
		if err == nil {
			err = f.version.Check(versionOf(info))
		}
		return buffer[:n], err
	})
	if err != nil {
		return 0, err
	}
	defer alloc.Put(got)
	if len(got) == 0 && len(p) > 0 {
		return 0, fmt.Errorf("%w: it had %d bytes, and byte %d is gone", transport.ErrChanged, f.version.Size, offset)
	}
	return copy(p, got), nil
}

func (f *file) Close() error {
	if f.handle != nil {
		// This ends with the connection at the latest. Nothing was written, so nothing can be lost.
		go func() { _ = f.handle.Close() }()
	}
	f.line.leave()
	return nil
}
