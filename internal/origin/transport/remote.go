package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"sync"

	"golang.org/x/sync/errgroup"
)

const (
	// A read of at least twice this size is fetched as concurrent parts.
	partSize = 4 << 20
	// A cut response that brought this much does not count towards giving up.
	realProgress = 4 << 10
)

// Link is the way to one file on a server. Its methods make one attempt each,
// and mark with [Transient] the failures that are worth another.
type Link interface {
	// Probe comes first. It may return the file's first block, if it got that anyway.
	Probe(ctx context.Context) (size int64, head []byte, err error)
	// Fetch fills the beginning of p, which lies within the file: without an
	// error, at least a byte. It is called concurrently, and fails with
	// [ErrChanged] unless the file is as it was probed.
	Fetch(ctx context.Context, p []byte, offset int64) (int, error)
	Close() error
}

// remote is a file on a server. The first read that fails for good fails all
// others too, so that none waits for a dead server afresh.
type remote struct {
	ctx      context.Context
	fail     context.CancelCauseFunc
	link     Link
	size     int64
	retrier  retrier
	cache    blockCache
	ahead    readAhead
	requests chan struct{} // holds a token for each fetch under way
	reading  sync.RWMutex  // lets Close wait for reads
	close    func() error
}

// OpenRemote opens the file behind a link, which it takes over. Cancelling ctx
// also fails later reads.
func OpenRemote(ctx context.Context, link Link) (Data, error) {
	return openRemote(ctx, link, defaultPatience)
}

func openRemote(ctx context.Context, link Link, p patience) (Data, error) {
	r := &remote{link: link, retrier: retrier{patience: p}, requests: make(chan struct{}, maxConnections), close: sync.OnceValue(link.Close)}
	r.ctx, r.fail = context.WithCancelCause(ctx)
	var head []byte
	err := r.retrier.retry(r.ctx, func() (err error) {
		r.size, head, err = link.Probe(r.ctx)
		return err
	})
	if err != nil {
		_ = r.Close()
		return nil, err
	}
	if head != nil {
		_, _ = r.cache.get(0, func() ([]byte, error) { return head, nil })
	}
	r.ahead.size, r.ahead.fetch = r.size, r.fetch
	return r, nil
}

func (r *remote) Size() int64 { return r.size }

func (r *remote) Pace(done float64) { r.ahead.pace(done) }

func (r *remote) Foresee(reads iter.Seq2[int64, int64]) {
	r.reading.RLock()
	defer r.reading.RUnlock()
	if r.ctx.Err() != nil {
		return
	}
	var stretches []stretch
	for offset, size := range reads {
		read := stretch{offset, offset + size}
		switch last := len(stretches) - 1; {
		case offset < 0 || size <= 0 || size > r.size-offset:
		case size < BlockSize && r.cache.has(offset/BlockSize) && r.cache.has((read.end-1)/BlockSize):
		case last >= 0 && stretches[last].end <= offset && offset-stretches[last].end < maxGap:
			stretches[last].end = read.end
		default:
			stretches = append(stretches, read)
		}
	}
	r.ahead.foresee(stretches)
}

func (r *remote) ReadAt(p []byte, offset int64) (int, error) {
	r.reading.RLock()
	defer r.reading.RUnlock()
	if err := context.Cause(r.ctx); err != nil {
		return 0, err
	}
	if offset < 0 {
		return 0, fmt.Errorf("read at the negative offset %d", offset)
	}
	n := int(min(int64(len(p)), max(r.size-offset, 0)))
	read := r.readParts
	if n < BlockSize {
		read = r.readCached
	}
	if err := r.ahead.read(p[:n], offset, read); err != nil {
		return 0, err
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (r *remote) readCached(p []byte, offset int64) error {
	for len(p) > 0 {
		start := offset - offset%BlockSize
		block, err := r.cache.get(start/BlockSize, func() ([]byte, error) {
			block := make([]byte, min(BlockSize, r.size-start))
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

// fetch fills p, which lies within the file, in as many requests as it takes.
func (r *remote) fetch(p []byte, offset int64) error {
	r.requests <- struct{}{}
	defer func() { <-r.requests }()
	for len(p) > 0 {
		err := r.retrier.retry(r.ctx, func() error {
			n, err := r.link.Fetch(r.ctx, p, offset)
			p, offset = p[n:], offset+int64(n)
			if transient, ok := errors.AsType[*transientError](err); ok && n >= realProgress {
				return &transientError{error: err, retryAfter: transient.retryAfter, advanced: true}
			}
			return err
		})
		if err != nil {
			r.fail(err)
			return context.Cause(r.ctx)
		}
	}
	return nil
}

// Close ends the reads under way and waits for them. It may be repeated.
func (r *remote) Close() error {
	r.fail(fs.ErrClosed)
	r.reading.Lock()
	defer r.reading.Unlock()
	r.ahead.stop()
	r.cache.blocks = nil
	return r.close()
}
