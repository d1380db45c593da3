// Package fetch gets the stored bytes of a dataset's rows. Where it can, it
// asks libhdf5 only where they lie, and reads and unfilters them itself, outside
// libhdf5's lock. Everything else goes by hyperslab.
package fetch

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/codec"
)

// Options apply to all readers of a scan.
type Options struct {
	// Hyperslab leaves all reading to libhdf5.
	Hyperslab bool
	// MaxMemory bounds one chunk and one variable-length value.
	MaxMemory int64

	// depth counts the virtual datasets that a reader serves.
	depth int
}

// Route is the way by which bytes are got.
type Route string

// The routes.
const (
	Hyperslab Route = "hyperslab"
	Pread     Route = "direct (pread)"
	Chunks    Route = "direct (raw chunks)"
	Sources   Route = "direct (virtual sources)"
)

// Reader reads rows of one dataset, from any number of goroutines. A scalar
// has one row.
type Reader struct {
	Dataset *h5.Dataset
	// Type is that of the elements as Read gives them.
	Type  *h5.Type
	Route Route
	Rows  int64
	// RowElements and RowBytes are the size of a row as Read gives it.
	RowElements, RowBytes int64
	// View, if not nil, is the part of the dataset that the rows are made of.
	View *View
	// Overlap must be set if a read may begin on the last row of the one before.
	Overlap bool
	// Stored, if not nil, is a direct route to elements that only libhdf5 can
	// give whole. It serves a compound's simpler members.
	Stored *Reader
	// Witness, if not nil, unfilters a hyperslab's chunks too, only to check
	// them: libhdf5 inflates without bound, and reads past a short result.
	Witness *Reader

	options     Options
	elementSize int64
	pipeline    []codec.Filter
	cache       chunkCache
	blocks      blockCount
	virtual     *virtual
	// marked is set once an element has been left to libhdf5.
	marked atomic.Bool
}

// New chooses the route to a dataset, and reads nothing.
func New(d *h5.Dataset, o Options) *Reader {
	direct := newDirect(d, o)
	if direct != nil && !o.Hyperslab && !HasReferences(d.Type) {
		return direct
	}
	s := newSource(d, o, Hyperslab, d.Type)
	if s.chooseVirtual(); !o.Hyperslab {
		s.Stored = direct
	}
	// The filters that libhdf5 borrows from codec check a fixed size themselves.
	// Version 1.14 does not say that a checksum is why a read failed.
	const firstBorrowed, shuffle = 256, 2
	if slices.ContainsFunc(d.Filters, func(f h5.Filter) bool { return f.ID < firstBorrowed && f.ID != shuffle || d.Type.Variable() }) {
		s.Witness = direct
	}
	return s
}

func newSource(d *h5.Dataset, o Options, route Route, t *h5.Type) *Reader {
	elementSize := int64(t.Size)
	s := &Reader{Dataset: d, Type: t, Route: route, Rows: 1, RowElements: 1, options: o, elementSize: elementSize}
	if len(d.Shape) > 0 {
		s.Rows, s.RowElements = d.Shape[0], alloc.Product(d.Shape[1:]...)
	}
	s.RowBytes = alloc.Product(elementSize, s.RowElements)
	return s
}

// newDirect returns nil if only libhdf5 can get at the stored bytes.
func newDirect(d *h5.Dataset, o Options) *Reader {
	storage := d.Storage()
	stored := storedType(d.Type)
	if stored == nil || d.Type.Variable() && (storage.AddressSize != 8 || storage.LengthSize != 8) {
		return nil
	}
	switch total := alloc.Bytes(int64(stored.Size), d.Shape); {
	case d.Layout == h5.Chunked:
		s := newSource(d, o, Chunks, stored)
		for _, filter := range d.Filters {
			if !codec.Supported(codec.Filter(filter)) {
				return nil
			}
			s.pipeline = append(s.pipeline, codec.Filter(filter))
		}
		return s
	case d.Layout == h5.Contiguous && storage.Data.Size == total && total <= math.MaxInt64-storage.Data.Offset:
		return newSource(d, o, Pread, stored)
	}
	return nil
}

// TooLarge is the refusal of something that would have to be held whole.
func TooLarge(what string, size, limit int64) error {
	return fmt.Errorf("%s is %w: %d bytes, over the limit of %d; --max-memory raises it", what, h5.ErrTooLarge, size, limit)
}

// CheckChunks refuses a dataset whose chunks are too large or whose sources are
// out of bounds. It precedes any read.
func (s *Reader) CheckChunks() error {
	if s.virtual != nil {
		return s.virtual.load()
	}
	if size := s.chunkBytes(); s.Dataset.Layout == h5.Chunked && size > s.options.MaxMemory {
		return TooLarge("one chunk", size, s.options.MaxMemory)
	}
	return nil
}

// ChunkRows returns the rows of a chunk, or 0 if there are no chunks.
func (s *Reader) ChunkRows() int64 {
	if s.virtual != nil {
		return s.virtual.bandRows()
	}
	if s.Dataset.Layout != h5.Chunked {
		return 0
	}
	if s.View != nil {
		return s.View.bandRows()
	}
	return s.Dataset.Chunk[0]
}

func (s *Reader) chunkBytes() int64 { return alloc.Bytes(s.elementSize, s.Dataset.Chunk) }

// Read fills dst with the rows, one after another. A variable-length type
// needs a direct route, and gives descriptors for a [Heap].
func (s *Reader) Read(dst []byte, rows span.Set) error {
	if len(dst) == 0 {
		return nil
	}
	if s.virtual != nil {
		s.blocks.touch(rows, s.BlockRows())
		return s.virtual.read(dst, rows)
	}
	return s.readOwn(dst, rows)
}

// readOwn is Read without regard to virtual sources.
func (s *Reader) readOwn(dst []byte, rows span.Set) error {
	if s.View != nil {
		return s.readView(dst, rows)
	}
	if s.Route == Chunks {
		return s.readChunks(dst, rows)
	}
	s.blocks.touch(rows, s.BlockRows())
	if s.Route == Pread {
		return s.readStored(dst, rows, s.Dataset.Storage().Data.Offset, 0)
	}
	return s.readStretches(dst, rows, func(dst []byte, r span.Range) error {
		start, count := s.slab(r)
		return s.Dataset.Read(dst, start, count)
	})
}

// readStored reads rows that lie in order from an offset, where firstRow is.
func (s *Reader) readStored(dst []byte, rows span.Set, offset, firstRow int64) error {
	return s.readStretches(dst, rows, func(dst []byte, r span.Range) error {
		_, err := s.Dataset.Storage().Reader.ReadAt(dst, offset+(r.Lo-firstRow)*s.RowBytes)
		return err
	})
}

func (s *Reader) readStretches(dst []byte, rows span.Set, read func([]byte, span.Range) error) error {
	for len(rows) > 0 {
		var stretch span.Set
		stretch, rows = s.Stretch(rows)
		bounds := stretch.Bounds()
		if len(stretch) == 1 {
			size := bounds.Len() * s.RowBytes
			if err := read(dst[:size], bounds); err != nil {
				return err
			}
			dst = dst[size:]
			continue
		}
		whole := alloc.Get(int(bounds.Len() * s.RowBytes))
		if err := read(whole, bounds); err != nil {
			return err
		}
		for _, r := range stretch {
			dst = dst[copy(dst, whole[(r.Lo-bounds.Lo)*s.RowBytes:(r.Hi-bounds.Lo)*s.RowBytes]):]
		}
		alloc.Put(whole)
	}
	return nil
}

const (
	// Passing over maxGap bytes costs less than another read.
	maxGap     = 4 << 10
	maxStretch = 1 << 20
)

// Stretch splits off the first ranges that are best read as one, gaps and all.
// No gap holds a whole chunk.
func (s *Reader) Stretch(rows span.Set) (stretch, rest span.Set) {
	rowBytes := max(s.RowBytes, 1)
	gap := min(maxGap/rowBytes, s.BlockRows()-1)
	if s.View != nil {
		rowBytes, gap = s.viewGaps()
	}
	n := 1
	for n < len(rows) && rows[n].Lo-rows[n-1].Hi <= gap && rows[n].Hi-rows[0].Lo <= maxStretch/rowBytes {
		n++
	}
	return rows[:n], rows[n:]
}

// ReadValues reads rows of any type, or one member of them, through libhdf5.
func (s *Reader) ReadValues(r span.Range, member []string, limit int64) (h5.Values, error) {
	if s.Route == Hyperslab {
		s.blocks.touch(span.Set{r}, s.BlockRows())
	}
	if s.virtual != nil {
		if err := s.virtual.check(s.View.datasetRows(span.Set{r})); err != nil {
			return h5.Values{}, err
		}
	}
	start, count := s.slab(r)
	return s.readSlabValues(start, count, member, limit)
}

func (s *Reader) slab(r span.Range) (start, count []int64) {
	start, count = make([]int64, len(s.Dataset.Shape)), slices.Clone(s.Dataset.Shape)
	if s.View != nil {
		s.View.place(r, start, count)
	} else if len(count) > 0 {
		start[0], count[0] = r.Lo, r.Len()
	}
	return start, count
}

// Forget frees what is held for the rows below row. No read of those may be
// under way or follow.
func (s *Reader) Forget(row int64) {
	if direct := cmp.Or(s.Stored, s.Witness); direct != nil {
		direct.Forget(row)
	}
	if s.virtual != nil {
		s.virtual.sources.forget(s.View.datasetRow(row))
	}
	s.cache.forget(row)
	s.blocks.settle(row / s.BlockRows())
}
