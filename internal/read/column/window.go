package column

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/fetch"
)

// Window is the rows that one goroutine works on. Their stored bytes are
// fetched once, when a column first needs them, and serve all columns and
// batches of the window.
type Window struct {
	// Rows are those that may still be read.
	Rows span.Set
	// Limit bounds the bytes of one Read.
	Limit int64

	narrowed bool
	loads    map[*fetch.Reader]*load
	sums     map[Column]*load
	passages map[*expansion]*passage
	heaps    map[*fetch.Reader]*fetch.Heap
	batches  map[*Whole]batch
}

// NewWindow returns a window that has fetched nothing.
func NewWindow(rows span.Set) *Window { return &Window{Rows: rows, loads: map[*fetch.Reader]*load{}} }

// Narrow drops all but some of the rows, so that no more is fetched for the others.
func (w *Window) Narrow(rows span.Set) {
	w.narrowed = w.narrowed || rows.Len() < w.Rows.Len()
	w.Rows = rows
}

// Release frees what was fetched, apart from what arrays share.
func (w *Window) Release() {
	for _, l := range w.loads {
		l.buffer.Release()
	}
	for _, l := range w.sums {
		l.buffer.Release()
	}
	for _, heap := range w.heaps {
		heap.Release()
	}
	for _, b := range w.batches {
		b.data.Release()
	}
	for _, p := range w.passages {
		p.release()
	}
	*w = Window{Rows: w.Rows, Limit: w.Limit}
}

// load is equally wide rows, one after another.
type load struct {
	buffer *memory.Buffer
	width  int64
	rows   span.Set
	// before counts the rows that precede each range.
	before []int64
}

// newLoad takes over a buffer with the window's rows.
func (w *Window) newLoad(buffer *memory.Buffer, width int64) *load {
	l := &load{buffer: buffer, width: width, rows: w.Rows, before: make([]int64, len(w.Rows))}
	for i := 1; i < len(l.rows); i++ {
		l.before[i] = l.before[i-1] + l.rows[i-1].Len()
	}
	return l
}

func (w *Window) fetch(mem memory.Allocator, s *fetch.Reader) (*load, error) {
	if l := w.loads[s]; l != nil {
		return l, nil
	}
	buffer, dst := arrays.NewBuffer[byte](mem, int(w.Rows.Len()*s.RowBytes))
	if err := s.Read(dst, w.Rows); err != nil {
		buffer.Release()
		return nil, err
	}
	convert.ToHostOrder(dst, s.Type)
	l := w.newLoad(buffer, s.RowBytes)
	w.loads[s] = l
	return l, nil
}

// Prefetch starts on the chunks that the window shares with others, in the
// readers that it has yet to fetch from.
func (w *Window) Prefetch(readers []*fetch.Reader) {
	for _, s := range readers {
		if w.loads[s] == nil {
			s.Prefetch(w.Rows)
		}
	}
}

func (w *Window) heap(s *fetch.Reader) *fetch.Heap {
	if w.heaps == nil {
		w.heaps = map[*fetch.Reader]*fetch.Heap{}
	}
	if w.heaps[s] == nil {
		w.heaps[s] = s.NewHeap()
	}
	return w.heaps[s]
}

// place returns where a row is among those loaded.
func (l *load) place(row int64) int64 {
	i := 0
	if len(l.rows) > 1 {
		i = l.rows.Search(row)
	}
	return l.before[i] + row - l.rows[i].Lo
}

// pick returns the bytes of some loaded rows, and scratch for the caller to
// return to the pool.
func (w *Window) pick(l *load, rows span.Set) (e convert.Elements, scratch []byte) {
	n, all := rows.Len(), l.buffer.Bytes()
	e = convert.Elements{N: int(n), Stride: int(l.width)}
	if n == 0 {
		return e, nil
	}
	if first := l.place(rows[0].Lo); l.place(rows[len(rows)-1].Hi-1) == first+n-1 {
		e.Data = all[first*l.width : (first+n)*l.width]
		// A few survivors of a filter must not keep a whole window alive.
		if !w.narrowed {
			e.Owner = l.buffer
		}
		return e, nil
	}
	e.Data = alloc.Get(int(n * l.width))
	dst, i := e.Data, l.rows.Search(rows[0].Lo)
	for _, r := range rows {
		for l.rows[i].Hi <= r.Lo {
			i++
		}
		dst = dst[copy(dst, all[(l.before[i]+r.Lo-l.rows[i].Lo)*l.width:][:r.Len()*l.width]):]
	}
	return e, e.Data
}

// allow refuses variable-length content past the limit, or past what Arrow's
// 32-bit offsets can span.
func (w *Window) allow(what string, size int64) error {
	if size > w.Limit {
		return fetch.TooLarge(what, size, w.Limit)
	}
	if size > math.MaxInt32 {
		return convert.ErrOffsets
	}
	return nil
}
