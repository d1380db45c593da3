package transport

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// A read of at least twice this size is fetched as concurrent parts.
const partSize = 4 << 20

// remote is a file on an HTTP server. The first read that fails for good
// fails all others too, so that none waits for a dead server afresh.
type remote struct {
	ctx      context.Context
	fail     context.CancelCauseFunc
	client   *client
	patience patience
	warn     func(string)
	version  version // fixed once open
	cache    blockCache
	requests chan struct{} // holds a token for each fetch under way
	reading  sync.RWMutex  // lets Close wait for reads

	downloading sync.Mutex
	local       atomic.Pointer[os.File] // the whole file, once a server has ignored a range
}

func openRemote(ctx context.Context, uri string, warn func(string), p patience) (Data, error) {
	client, err := newClient(uri, p.stall)
	if err != nil {
		return nil, err
	}
	r := &remote{
		client:   client,
		patience: p,
		version:  version{size: unknownSize},
		requests: make(chan struct{}, maxConnections),
		warn: func(text string) {
			if warn != nil {
				warn(Display(uri) + ": " + text)
			}
		},
	}
	r.ctx, r.fail = context.WithCancelCause(ctx)
	if err := p.retry(r.ctx, r.probe); err != nil {
		_ = r.Close()
		return nil, err
	}
	return r, nil
}

func (r *remote) Size() int64 { return r.version.size }

func (r *remote) ReadAt(p []byte, offset int64) (int, error) {
	r.reading.RLock()
	defer r.reading.RUnlock()
	if err := context.Cause(r.ctx); err != nil {
		return 0, err
	}
	if offset < 0 {
		return 0, fmt.Errorf("read at the negative offset %d", offset)
	}
	n := int(min(int64(len(p)), max(r.Size()-offset, 0)))
	read := r.readParts
	if n < blockSize && r.local.Load() == nil {
		read = r.readCached
	}
	if err := read(p[:n], offset); err != nil {
		return 0, err
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (r *remote) readCached(p []byte, offset int64) error {
	for len(p) > 0 {
		start := offset - offset%blockSize
		block, err := r.cache.get(start/blockSize, func() ([]byte, error) {
			block := make([]byte, min(blockSize, r.Size()-start))
			return block, r.fetch(block, start)
		})
		if err != nil {
			return err
		}
		n := copy(p, block[offset-start:])
		p, offset = p[n:], offset+int64(n)
	}
	return nil
}

func (r *remote) readParts(p []byte, offset int64) error {
	parts := min(len(p)/partSize, maxConnections/2)
	if parts < 2 {
		return r.fetch(p, offset)
	}
	var group errgroup.Group
	step := (len(p) + parts - 1) / parts
	for start := 0; start < len(p); start += step {
		part := p[start:min(start+step, len(p))]
		group.Go(func() error { return r.fetch(part, offset+int64(start)) })
	}
	return group.Wait()
}

// Close ends the reads under way and waits for them. It may be repeated.
func (r *remote) Close() error {
	r.fail(fs.ErrClosed)
	r.reading.Lock()
	defer r.reading.Unlock()
	r.client.transport.CloseIdleConnections()
	r.cache.blocks = nil
	if file := r.local.Swap(nil); file != nil {
		return file.Close()
	}
	return nil
}
