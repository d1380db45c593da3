package span

import (
	"iter"
	"math"
	"sort"
)

// Pattern is a set of a grid's cells, numbered in row-major order. What repeats
// along a dimension is held once, so its size does not grow with the cells.
// A table is a grid of one dimension. The zero value is empty, and a pattern never changes.
type Pattern struct {
	// steps are the cells under one index of each dimension.
	steps []int64
	root  *layer
}

// layer is the cells under one index of the dimension before.
type layer struct {
	// indices rise, and touch only where what is under them differs.
	indices []Range
	// under has a layer for each range, or nil for all of its cells. It is empty if all would be nil.
	under []*layer
	cells int64
}

func (l *layer) inner(i int) *layer {
	if len(l.under) == 0 {
		return nil
	}
	return l.under[i]
}

// cellsUnder returns the cells under each index of range i.
func (l *layer) cellsUnder(i int, step int64) int64 {
	if inner := l.inner(i); inner != nil {
		return inner.cells
	}
	return step
}

// add appends indices, unless nothing is under them.
func (l *layer) add(r Range, inner *layer, step int64) {
	switch {
	case r.Lo >= r.Hi || inner != nil && inner.cells == 0:
		return
	case inner != nil && inner.cells == step:
		inner = nil
	}
	if last := len(l.indices) - 1; last >= 0 && l.indices[last].Hi == r.Lo && l.inner(last) == inner {
		l.indices[last].Hi = r.Hi
	} else {
		l.indices, l.under = append(l.indices, r), append(l.under, inner)
	}
	l.cells += r.Len() * l.cellsUnder(len(l.indices)-1, step)
}

// Flat returns a table's rows as a pattern, which shares their memory.
func Flat(rows Set) Pattern { return Pattern{[]int64{1}, &layer{indices: rows, cells: rows.Len()}} }

// Steps returns the cells under one index of each dimension of a shape.
func Steps(shape []int64) []int64 {
	steps := make([]int64, len(shape))
	for axis, step := len(shape)-1, int64(1); axis >= 0; axis-- {
		steps[axis], step = step, step*max(shape[axis], 1)
	}
	return steps
}

// Along returns the cells of a grid whose index along one axis is among some.
func Along(shape []int64, axis int, indices Set) Pattern {
	p := Pattern{steps: Steps(shape)}
	p.root = &layer{indices: indices, cells: indices.Len() * p.steps[axis]}
	for axis--; axis >= 0; axis-- {
		outer := &layer{}
		outer.add(Range{0, shape[axis]}, p.root, p.steps[axis])
		p.root = outer
	}
	return p
}

// Len returns the number of cells in p.
func (p Pattern) Len() int64 {
	if p.root == nil {
		return 0
	}
	return p.root.cells
}

// Nth returns the cell at one place in p.
func (p Pattern) Nth(place int64) (cell int64) {
	for l, steps := p.root, p.steps; l != nil; steps = steps[1:] {
		i := 0
		for ; place >= l.indices[i].Len()*l.cellsUnder(i, steps[0]); i++ {
			place -= l.indices[i].Len() * l.cellsUnder(i, steps[0])
		}
		each := l.cellsUnder(i, steps[0])
		cell, place, l = cell+(l.indices[i].Lo+place/each)*steps[0], place%each, l.inner(i)
	}
	return cell + place
}

// Bounds returns the smallest range that holds all of p.
func (p Pattern) Bounds() Range {
	if p.Len() == 0 {
		return Range{}
	}
	var end int64
	for l, steps := p.root, p.steps; ; steps = steps[1:] {
		last := len(l.indices) - 1
		end += (l.indices[last].Hi - 1) * steps[0]
		if l = l.inner(last); l == nil {
			return Range{p.Nth(0), end + steps[0]}
		}
	}
}

// ranges yields the cells from one on. Two ranges may touch.
func (p Pattern) ranges(from int64) iter.Seq[Range] {
	return func(yield func(Range) bool) {
		if p.root != nil {
			p.root.walk(p.steps, 0, from, yield)
		}
	}
}

func (l *layer) walk(steps []int64, first, from int64, yield func(Range) bool) bool {
	step := steps[0]
	index, skipped := int64(0), 0
	if from > first {
		index = (from - first) / step
		skipped = sort.Search(len(l.indices), func(i int) bool { return l.indices[i].Hi > index })
	}
	for i := skipped; i < len(l.indices); i++ {
		r, inner := l.indices[i], l.inner(i)
		if inner == nil && !yield(Range{max(first+r.Lo*step, from), first + r.Hi*step}) {
			return false
		}
		for at := max(r.Lo, index); inner != nil && at < r.Hi; at++ {
			if !inner.walk(steps[1:], first+at*step, from, yield) {
				return false
			}
		}
	}
	return true
}

// Take returns the first n cells from one on, or all that there are if those are fewer.
func (p Pattern) Take(from, n int64) (out Set) {
	for r := range p.ranges(from) {
		count := min(n, r.Len())
		if out, n = out.Add(r.Lo, r.Lo+count), n-count; n == 0 {
			break
		}
	}
	return out
}

// Among returns those of some rows that are in p.
func (p Pattern) Among(rows Set) (out Set) {
	for len(rows) > 0 {
		rest := rows
		rows = nil
		for r := range p.ranges(rest[0].Lo) {
			for ; len(rest) > 0 && rest[0].Hi <= r.Hi; rest = rest[1:] {
				out = out.Add(max(r.Lo, rest[0].Lo), rest[0].Hi)
			}
			if len(rest) == 0 || rest[0].Lo > r.Hi {
				rows = rest // seek, since much of p may lie before the next of them
				break
			}
			out = out.Add(max(r.Lo, rest[0].Lo), r.Hi)
		}
	}
	return out
}

// Indices returns, for each dimension, the indices that any cell of p has.
func (p Pattern) Indices() []Set {
	sets := make([]Set, len(p.steps))
	level := map[*layer]bool{p.root: true}
	for axis := 0; axis < len(sets) && p.root != nil; axis++ {
		next := map[*layer]bool{}
		for l := range level {
			if l == nil {
				sets[axis], next[nil] = Of(0, math.MaxInt64), true
				continue
			}
			sets[axis] = sets[axis].Union(l.indices)
			for i := range l.indices {
				next[l.inner(i)] = true
			}
		}
		level = next
	}
	return sets
}
