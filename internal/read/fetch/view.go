package fetch

import (
	"iter"
	"slices"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
)

// View is a box in a dataset, taken as rows: a slice of each of the dataset's
// own rows, or its cells, or both.
type View struct {
	Start, Count []int64
	// Lead is how many dimensions the rows run along, in row-major order. It is at least 1.
	Lead int
	// Revisit must be set if a read may go back to any row that is not forgotten.
	Revisit bool
	// Reversed is set if the view's axes are the dataset's from the last to the first.
	Reversed bool

	// chunk is the dataset's, along the view's axes.
	chunk []int64
	// steps are the rows under one index of each leading dimension.
	steps []int64
	// wanted, if not nil, are the indices along those that will be read.
	wanted []span.Set
}

// NewView is [New] for a view, whose cells must be few enough to count.
func NewView(d *h5.Dataset, o Options, v View) *Reader {
	v.steps, v.chunk = span.Steps(v.Count[:v.Lead]), v.turn(d.Chunk)
	whole := New(d, o)
	if whole.virtual != nil {
		whole.virtual = New(d, o).virtual
		whole.virtual.viewer = whole
	}
	for _, s := range []*Reader{whole, whole.Stored, whole.Witness} {
		if s != nil {
			s.View, s.Rows, s.RowElements = &v, alloc.Product(v.Count[:v.Lead]...), alloc.Product(v.Count[v.Lead:]...)
			s.RowBytes = alloc.Product(s.elementSize, s.RowElements)
		}
	}
	return whole
}

// Expect says that only cells with these indices along the leading dimensions
// will be read, so that no chunk is kept for the sake of others.
func (v *View) Expect(indices []span.Set) { v.wanted = indices }

// Waste returns how many elements are unfiltered for each that the view takes.
func (v *View) Waste() float64 {
	waste := 1.0
	for axis, size := range v.chunk {
		if n := v.Count[axis]; n > 0 && axis > 0 {
			chunks := (v.Start[axis]+n-1)/size - v.Start[axis]/size + 1
			waste *= float64(chunks) * float64(size) / float64(n)
		}
	}
	return waste
}

// firstBox returns the longest start of some rows that is a box.
func (v *View) firstBox(r span.Range) span.Range {
	axis := 0
	for r.Len() < v.steps[axis] || r.Lo%v.steps[axis] != 0 {
		axis++
	}
	step := v.steps[axis]
	return span.Range{Lo: r.Lo, Hi: r.Lo + min(r.Len()/step, v.Count[axis]-r.Lo/step%v.Count[axis])*step}
}

// boxes cuts rows into as few ranges as are each a box.
func (v *View) boxes(r span.Range) iter.Seq[span.Range] {
	return func(yield func(span.Range) bool) {
		for r.Lo < r.Hi {
			box := v.firstBox(r)
			if r.Lo = box.Hi; !yield(box) {
				return
			}
		}
	}
}

// place sets start and count to the box that some rows make up.
func (v *View) place(r span.Range, start, count []int64) {
	copy(start, v.Start)
	copy(count, v.Count)
	rows := r.Len()
	for axis, step := range v.steps {
		start[axis], r.Lo = start[axis]+r.Lo/step, r.Lo%step
		count[axis] = min(max(rows/step, 1), v.Count[axis])
	}
}

// Slab is [Reader.Stretch] for [Reader.ReadValues], whose rows must make up a box.
func (s *Reader) Slab(rows span.Set) (stretch, rest span.Set) {
	stretch, rest = s.Stretch(rows)
	if v := s.View; v != nil && v.firstBox(stretch.Bounds()) != stretch.Bounds() {
		stretch = span.Set{v.firstBox(rows[0])}
		rest = rows.Subtract(stretch)
	}
	return stretch, rest
}

// bandRows returns the fewest rows that make up whole chunks.
func (v *View) bandRows() int64 {
	repeated := false
	for axis, step := range v.steps {
		switch n := max(v.Count[axis], 1); {
		case v.chunk[axis] == 1 || n == 1:
			repeated = repeated || n > 1
		case repeated && n%v.chunk[axis] != 0:
			return n * step
		default:
			return min(v.chunk[axis], n) * step
		}
	}
	return 1
}

// viewGaps returns what a row costs to pass over, and the most rows that hold no whole chunk.
func (s *Reader) viewGaps() (rowBytes, gap int64) {
	rowBytes = max(alloc.Bytes(s.elementSize, s.View.turn(s.Dataset.Shape)[s.View.Lead:]), 1)
	if gap = maxGap / rowBytes; s.Dataset.Layout == h5.Chunked {
		gap = min(gap, s.View.chunk[s.View.Lead-1]-1)
	}
	return rowBytes, gap
}

func (s *Reader) readView(dst []byte, rows span.Set) error {
	if s.Route == Chunks {
		return s.readViewChunks(dst, rows)
	}
	s.blocks.touch(rows, s.BlockRows())
	d, v := s.Dataset, s.View
	if s.Route == Pread && !v.Reversed && slices.Equal(v.Count, d.Shape) {
		return s.readStored(dst, rows, d.Storage().Data.Offset, 0)
	}
	storedSteps := s.storedSteps(d.Shape)
	return s.readStretches(dst, rows, func(dst []byte, r span.Range) (err error) {
		for box := range v.boxes(r) {
			start, count := s.slab(box)
			if size := box.Len() * s.RowBytes; s.Route == Pread {
				err = s.readBox(dst[:size], d.Storage().Data.Offset+dot(start, storedSteps), v.turnBox(strides{count, s.byteSteps(count), storedSteps}))
			} else {
				err = s.readSlab(dst[:size], start, count)
			}
			if dst = dst[box.Len()*s.RowBytes:]; err != nil {
				return err
			}
		}
		return nil
	})
}

// byteSteps returns the bytes between neighbours along each dimension of a packed box.
func (s *Reader) byteSteps(dims []int64) []int64 { return packedSteps(dims, s.elementSize) }

func packedSteps(dims []int64, size int64) []int64 {
	steps := span.Steps(dims)
	for i := range steps {
		steps[i] *= size
	}
	return steps
}

func dot(indices, steps []int64) (sum int64) {
	for i, index := range indices {
		sum += index * steps[i]
	}
	return sum
}
