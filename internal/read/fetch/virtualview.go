package fetch

import (
	"math"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
)

// A view of a virtual dataset is cut out of whole rows, which are assembled from
// just the mappings that meet its box.

// datasetRows returns the rows of the dataset that hold some of the view's. A nil
// view is the dataset.
func (v *View) datasetRows(rows span.Set) (held span.Set) {
	switch {
	case v == nil:
		return rows
	case v.Reversed:
		last := len(v.Start) - 1
		return span.Of(v.Start[last], v.Start[last]+v.Count[last])
	}
	for _, r := range rows {
		held = held.Add(v.datasetRow(r.Lo), v.datasetRow(r.Hi-1)+1)
	}
	return held
}

// datasetRow returns the dataset's first row that the view needs from a row on.
func (v *View) datasetRow(row int64) int64 {
	switch {
	case v == nil:
		return row
	case row >= alloc.Product(v.Count[:v.Lead]...):
		return math.MaxInt64
	case v.Reversed:
		return 0
	}
	return v.Start[0] + row/v.steps[0]
}

func (v *View) meets(s selection) bool {
	if v == nil {
		return true
	}
	start, count := v.turn(v.Start), v.turn(v.Count)
	for i, a := range append([]axis{s.rows}, s.inner...) {
		if a.place(start[i]) == a.place(start[i]+count[i]) {
			return false
		}
	}
	return true
}

// bandRows returns the viewer's rows that a source's chunks hold, or 0.
func (v *virtual) bandRows() int64 {
	if view := v.viewer.View; view != nil {
		return alloc.Product(v.sourceChunkRows, view.steps[0])
	}
	return v.sourceChunkRows
}

// assembleView reads rows of the viewer. Unless forced, it leaves them to libhdf5
// where whole rows would be far more work.
func (v *virtual) assembleView(dst []byte, rows span.Set, forced bool) error {
	const factor, largestRow = 4, 64 << 20
	s, view := v.viewer, v.viewer.View
	if view == nil {
		return v.assemble(dst, rows)
	}
	// Filtered sources would be unfiltered whole anyway, to check them.
	cheap := v.sourcesAreFiltered && view.Lead == 1 ||
		alloc.Product(view.datasetRows(rows).Len(), v.RowBytes) <= max(factor*int64(len(dst)), maxStretch)
	if !cheap && !forced || view.Reversed || v.RowBytes > min(largestRow, v.options.MaxMemory) {
		return errUnsuited
	}
	steps, atOnce := s.byteSteps(s.Dataset.Shape), max(maxStretch/v.RowBytes, 1)
	whole := alloc.Get(int(atOnce * v.RowBytes))
	defer alloc.Put(whole)
	for len(rows) > 0 {
		first := rows[0].Lo / view.steps[0]
		some := rows.Intersect(span.Of(0, alloc.Product(first+atOnce, view.steps[0])))
		held := view.datasetRows(some)
		if err := v.assemble(whole[:held.Len()*v.RowBytes], held); err != nil {
			return err
		}
		before := countBefore(held)
		for _, r := range some {
			for box := range view.boxes(r) {
				start, count := s.slab(box)
				i := held.Search(start[0])
				start[0] += before[i] - held[i].Lo
				strides{count, s.byteSteps(count), steps}.copy(dst, whole[dot(start, steps):], s.elementSize)
				dst = dst[box.Len()*s.RowBytes:]
			}
		}
		rows = rows.Subtract(some)
	}
	return nil
}
