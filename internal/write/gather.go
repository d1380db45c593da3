package write

import (
	"io"
	"os"

	"github.com/apache/arrow/go/v17/arrow"
	"golang.org/x/sys/unix"
)

const (
	// A piece of minLent bytes costs more to copy than to hand to the kernel apart.
	minLent = 2 << 10
	// That many are far fewer than the 1024 pieces that writev takes.
	maxGathered = 256 << 10
)

// gatherer buffers writes to a file. It copies what is written, but not what is lent.
type gatherer struct {
	w    io.Writer
	file *os.File
	// copied never grows, since pieces point into it. Those from loose on are in none yet.
	copied []byte
	loose  int
	pieces [][]byte
	// lent counts the bytes of pieces that lenders own.
	lent    int
	lenders []arrow.Record
	err     error
}

// fileUnder returns the file, if any, that may be written to in place of w. A type
// that merely embeds one may want to see the bytes.
func fileUnder(w io.Writer) *os.File {
	if wrapper, ok := w.(interface{ Unwatched() io.Writer }); ok {
		return fileUnder(wrapper.Unwatched())
	}
	file, _ := w.(*os.File)
	return file
}

func newGatherer(w io.Writer, file *os.File) *gatherer {
	return &gatherer{w: w, file: file, copied: make([]byte, 0, bufferBytes)}
}

func (g *gatherer) Write(p []byte) (int, error) {
	if len(p) > cap(g.copied)-len(g.copied) {
		g.add(p)
		return len(p), g.Flush()
	}
	g.copied = append(g.copied, p...)
	return len(p), g.err
}

func (g *gatherer) lend(p []byte) error {
	g.add(p)
	if g.lent += len(p); g.lent >= maxGathered {
		return g.Flush()
	}
	return g.err
}

func (g *gatherer) add(p []byte) {
	for _, piece := range [][]byte{g.copied[g.loose:], p} {
		if len(piece) > 0 {
			g.pieces = append(g.pieces, piece)
		}
	}
	g.loose = len(g.copied)
}

func (g *gatherer) Flush() error {
	g.add(nil)
	written := 0
	if conn, err := g.file.SyscallConn(); err == nil && g.err == nil && len(g.pieces) > 1 {
		_ = conn.Write(func(fd uintptr) bool {
			written, _ = unix.Writev(int(fd), g.pieces)
			return true
		})
	}
	// What is left goes the usual way, which waits for a full pipe, words an
	// error, and raises SIGPIPE where that is due.
	written = max(written, 0)
	for _, piece := range g.pieces {
		if written < len(piece) && g.err == nil {
			_, g.err = g.w.Write(piece[written:])
		}
		written = max(written-len(piece), 0)
	}
	g.reset()
	return g.err
}

func (g *gatherer) reset() {
	for _, record := range g.lenders {
		record.Release()
	}
	clear(g.pieces)
	clear(g.lenders)
	g.copied, g.pieces, g.lenders, g.loose, g.lent = g.copied[:0], g.pieces[:0], g.lenders[:0], 0, 0
}
