package bridge

import (
	"fmt"

	"github.com/apache/arrow/go/v17/arrow/array"
	"golang.org/x/sys/unix"
)

// ring is memory that is shared with Python, in slots. A pipe would cost two
// copies under one lock, and be the slowest part of reading a plain file.
type ring struct {
	// What the slots leave of Size is for an [arena].
	FD, Size, Slots, SlotSize int
	memory                    []byte
}

// ringWriter gathers writes in a slot, and tells Python of each with a "data"
// notice.
type ringWriter struct {
	ring
	line     *line
	expected *int64
	slot     int
	used     int // 0 while it has no slot
}

func (r *ring) open() (err error) {
	r.memory, err = unix.Mmap(r.FD, 0, r.Size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_SHARED)
	if err != nil {
		return fmt.Errorf("sharing memory with Python: %w", err)
	}
	return nil
}

func (w *ringWriter) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if w.used == 0 {
			w.slot = <-w.line.free
		}
		n := copy(w.memory[w.slot*w.SlotSize:][w.used:w.SlotSize], rest)
		if rest, w.used = rest[n:], w.used+n; w.used == w.SlotSize {
			w.flush()
		}
	}
	return len(p), nil
}

func (w *ringWriter) flush() {
	if w.used > 0 {
		w.line.send(notice{"data": []int64{int64(w.slot), int64(w.used), *w.expected}})
		w.used = 0
	}
}

// flushing hands each record over before it reads the next, so that Python
// usually finds a whole one in a slot.
type flushing struct {
	array.RecordReader
	w *ringWriter
}

func (f flushing) Next() bool {
	f.w.flush()
	return f.RecordReader.Next()
}
