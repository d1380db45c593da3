package column

import (
	"cmp"
	"context"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
)

// repeated is an array whose cells are streamed, and laid over a larger grid.
type repeated struct {
	Column
	placed
	cells int64
}

// NewRepeated lays cells over a grid. No other column may share their reader,
// which must keep what it has read until that is forgotten, unless they have all the grid's axes.
func NewRepeated(env *Env, path string, cells Sized, p Placement) Sized {
	return &repeated{cells, newPlaced(env, path, p), cells.Len()}
}

func (r *repeated) Prepare(ctx context.Context, _ int64) error { return r.Column.Prepare(ctx, r.cells) }

// Forget keeps the cells that come round again along an axis that the array lacks.
func (r *repeated) Forget(row int64) {
	var cell int64
	for axis, i := 0, 0; i < len(r.Axes); axis++ {
		if r.Axes[i] != axis {
			if r.Grid[axis] > 1 {
				break
			}
			continue
		}
		index := row / r.steps[axis] % r.Grid[axis]
		if cell += min(index, r.Extents[i]) * r.ownSteps[i]; index >= r.Extents[i] {
			break
		}
		i++
	}
	r.Column.Forget(cell)
}

func (r *repeated) Read(w *Window, rows span.Set) (*array.Data, error) {
	scratch := alloc.Get(8 * int(rows.Len()))
	defer alloc.Put(scratch)
	cells := arrays.Cast[int64](scratch)
	r.locate(cells, rows)
	needed := renumber(cells)
	values, err := readAlone(r.Column, needed, w.Limit)
	if err != nil {
		return nil, err
	}
	defer values.Release()
	return r.take(w, values, cells)
}

// renumber returns the set of some cells, and replaces each by its place in that. Negative ones stay.
func renumber(cells []int64) (needed span.Set) {
	var ranges []span.Range
	for _, cell := range cells {
		if last := len(ranges) - 1; last >= 0 && ranges[last].Lo <= cell && cell <= ranges[last].Hi {
			ranges[last].Hi = max(ranges[last].Hi, cell+1)
		} else if cell >= 0 {
			ranges = append(ranges, span.Range{Lo: cell, Hi: cell + 1})
		}
	}
	slices.SortFunc(ranges, func(a, b span.Range) int { return cmp.Compare(a.Lo, b.Lo) })
	for _, r := range ranges {
		needed = needed.Add(r.Lo, r.Hi)
	}
	before := make([]int64, len(needed))
	for i := 1; i < len(needed); i++ {
		before[i] = before[i-1] + needed[i-1].Len()
	}
	at := 0
	for i, cell := range cells {
		if cell < 0 {
			continue
		}
		if cell < needed[at].Lo || cell >= needed[at].Hi {
			at = needed.Search(cell)
		}
		cells[i] = before[at] + cell - needed[at].Lo
	}
	return needed
}
