package output

import (
	"cmp"
	"fmt"
	"io"
	"runtime"
	"sync/atomic"

	"github.com/klauspost/compress/zstd"
	"github.com/klauspost/pgzip"
)

// Compressor names a way to compress a whole output. "" is none.
type Compressor string

// The compressors. Each writes a single member or frame, since some readers stop after the first.
const (
	Gzip Compressor = "gzip"
	Zstd Compressor = "zstd"
)

func (c Compressor) check() error {
	if c != "" && c != Gzip && c != Zstd {
		return fmt.Errorf("unknown compressor %q: use gzip or zstd", c)
	}
	return nil
}

// around compresses what produce writes. If that fails the stream is left
// without its end, so that nobody takes it for whole.
func (c Compressor) around(w io.Writer, threads int, produce func(io.Writer) error) error {
	if c == "" {
		return produce(w)
	}
	if cores := runtime.GOMAXPROCS(0); threads <= 0 || threads > cores {
		threads = cores
	}
	out := &valve{w: w}
	compressed, err := c.newWriter(out, threads)
	if err != nil {
		return err
	}
	if err = produce(compressed); err != nil {
		out.shut.Store(true)
	}
	// Only closing joins the compressor's goroutines.
	return cmp.Or(err, compressed.Close())
}

func (c Compressor) newWriter(w io.Writer, threads int) (io.WriteCloser, error) {
	if c == Zstd {
		return zstd.NewWriter(w, zstd.WithEncoderConcurrency(threads), zstd.WithConcurrentBlocks(true),
			zstd.WithWindowSize(512<<10), zstd.WithZeroFrames(true))
	}
	gzip := pgzip.NewWriter(w)
	return gzip, gzip.SetConcurrency(512<<10, threads)
}

// valve drops what is written once it is shut.
type valve struct {
	w    io.Writer
	shut atomic.Bool
}

func (v *valve) Write(p []byte) (int, error) {
	if v.shut.Load() {
		return len(p), nil
	}
	return v.w.Write(p)
}
