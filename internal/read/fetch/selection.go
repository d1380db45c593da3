package fetch

import (
	"math"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
)

// axis is n of the indexes below extent: blocks of size, one every step from start.
// An index's place is the number of selected ones before it.
type axis struct{ start, step, size, n, extent int64 }

func wholeAxis(extent int64) axis {
	return axis{step: math.MaxInt64, size: math.MaxInt64, n: extent, extent: extent}
}

// newAxis leaves out what lies past the extent, and is empty for unsound blocks.
func newAxis(b h5.Blocks, extent int64) axis {
	a := wholeAxis(extent)
	if a.start, a.n = b.Start, alloc.Product(b.Count, b.Size); b.Count > 1 && b.Step != b.Size {
		a.step, a.size = b.Step, b.Size
	}
	if a.size <= 0 || a.step < a.size {
		a = wholeAxis(extent)
		a.n = 0
	}
	a.n = a.place(extent)
	return a
}

func (a axis) isUnbroken() bool { return a.n <= a.size }

func (a axis) index(place int64) int64 { return a.start + place/a.size*a.step + place%a.size }

func (a axis) place(index int64) int64 {
	from := max(index-a.start, 0)
	return min(from/a.step*a.size+min(from%a.step, a.size), a.n)
}

func (a axis) bounds() span.Range {
	if a.n == 0 {
		return span.Range{}
	}
	return span.Range{Lo: a.start, Hi: a.index(a.n-1) + 1}
}

// runs visits the indexes at some places, as ranges.
func (a axis) runs(places span.Range, visit func(lo, n int64)) {
	if places.Len() <= 0 {
		return
	}
	lo, n := a.index(places.Lo), a.size-places.Lo%a.size
	for left := places.Len(); left > 0; left, lo, n = left-n, lo+n+a.step-a.size, a.size {
		visit(lo, min(n, left))
	}
}

// selection is the elements of a dataset whose indexes all are on its axes.
type selection struct {
	rows axis
	// inner are the other axes, up to the last that is not whole. Under that one,
	// tail elements lie together.
	inner []axis
	tail  int64
	// perRow of a row's rowElements are selected.
	perRow, rowElements int64
	// declaredRows counts also those past the extent, and is math.MaxInt64 if they have no end.
	declaredRows int64
}

// newSelection reports whether the blocks suit the shape, and stick out of it
// only along the first dimension.
func newSelection(blocks []h5.Blocks, shape []int64) (s selection, fits bool) {
	if len(shape) == 0 {
		return selection{rows: wholeAxis(1), tail: 1, perRow: 1, rowElements: 1, declaredRows: 1}, shape != nil && blocks == nil
	}
	s = selection{rows: wholeAxis(shape[0]), tail: 1, rowElements: alloc.Product(shape[1:]...), declaredRows: shape[0]}
	if fits = len(blocks) == len(shape); !fits {
		s.tail, s.perRow = s.rowElements, s.rowElements
		return s, blocks == nil
	}
	s.rows, s.declaredRows, s.perRow = newAxis(blocks[0], shape[0]), alloc.Product(blocks[0].Count, blocks[0].Size), 1
	for i := len(shape) - 1; i > 0; i-- {
		a := newAxis(blocks[i], shape[i])
		fits = fits && a.n == alloc.Product(blocks[i].Count, blocks[i].Size)
		if s.perRow = alloc.Product(s.perRow, a.n); s.inner == nil && a.n == a.extent {
			s.tail = s.perRow
		} else {
			s.inner = append([]axis{a}, s.inner...)
		}
	}
	return s, fits
}

// isRows reports whether it is a range of whole rows.
func (s selection) isRows() bool { return s.rows.isUnbroken() && len(s.inner) == 0 }

func (s selection) isEndless() bool { return s.declaredRows == math.MaxInt64 }

// runs visits the selected elements of n whole rows that start at an element,
// in order and as ranges.
func (s selection) runs(at, n int64, visit func(at, n int64)) {
	if len(s.inner) == 0 {
		visit(at, n*s.tail)
		return
	}
	a := s.inner[0]
	below := selection{inner: s.inner[1:], tail: s.tail, rowElements: s.rowElements / a.extent}
	for ; n > 0; n, at = n-1, at+s.rowElements {
		a.runs(span.Range{Hi: a.n}, func(lo, n int64) { below.runs(at+lo*below.rowElements, n, visit) })
	}
}

// pairing matches the elements of a virtual dataset with those of a source. Rows
// of the two need not have as many elements.
type pairing struct{ target, source selection }

// pair reports whether it is sure that libhdf5 would pair them in the same way.
// The target loses the rows that an endless source does not have yet.
func pair(target, source selection) (p pairing, sure bool) {
	elements := alloc.Product(source.rows.n, source.perRow)
	if target.perRow == 0 || source.perRow == 0 || elements == math.MaxInt64 {
		return p, false
	}
	if target.isEndless() || source.isEndless() {
		target.rows.n = min(target.rows.n, source.rows.n)
		return pairing{target, source}, target.isEndless() && source.isEndless() && target.perRow == source.perRow
	}
	return pairing{target, source}, source.rows.n == source.declaredRows && elements == alloc.Product(target.declaredRows, target.perRow)
}

// targetPlaces returns the places of those of the rows that the source gives values to.
func (p pairing) targetPlaces(rows span.Range) span.Range {
	return span.Range{Lo: p.target.rows.place(rows.Lo), Hi: p.target.rows.place(rows.Hi)}
}

// sourceRow returns the source's first row that is needed from a row on, or else its last.
func (p pairing) sourceRow(row int64) int64 {
	place := max(min(p.target.rows.place(row), p.target.rows.n-1), 0)
	return p.source.rows.index(place * p.target.perRow / p.source.perRow)
}

// placesFor returns the places of the source's rows that some rows need.
func (p pairing) placesFor(rows span.Set) (places span.Set) {
	for _, r := range rows[rows.Search(p.target.rows.start):] {
		target := p.targetPlaces(r)
		if target.Lo == p.target.rows.n {
			break
		}
		if target.Len() > 0 {
			places = places.Add(target.Lo*p.target.perRow/p.source.perRow, (target.Hi*p.target.perRow-1)/p.source.perRow+1)
		}
	}
	return places
}

func (p pairing) sourceRows(places span.Set) (rows span.Set) {
	for _, r := range places {
		p.source.rows.runs(r, func(lo, n int64) { rows = rows.Add(lo, lo+n) })
	}
	return rows
}
