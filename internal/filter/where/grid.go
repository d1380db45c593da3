package where

import (
	"slices"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
)

// PlanGrid is [Filter.Plan] for a table whose rows are the cells of a grid.
// axes has, by column, the one dimension that it varies along, if there is one:
// such a column's facts are of that dimension's indices. The time taken grows
// with the dimensions' lengths, not with their product.
func (f *Filter) PlanGrid(shape []int64, facts []Facts, axes map[int]int) (maybe, sure span.Pattern) {
	g := gridPlanner{shape: shape, cells: alloc.Product(shape...), facts: facts, axes: axes, ofCells: slices.Clone(facts)}
	if len(shape) == 1 || g.cells == 0 {
		maybe, sure := f.Plan(g.cells, facts)
		return span.Flat(maybe), span.Flat(sure)
	}
	for column := range axes {
		g.ofCells[column] = Facts{}
	}
	return g.plan(f.root)
}

type gridPlanner struct {
	shape []int64
	cells int64
	axes  map[int]int
	// ofCells are the facts without those that are of a dimension.
	facts, ofCells []Facts
}

func (g gridPlanner) plan(c condition) (maybe, sure span.Pattern) {
	if j, ok := c.(*junction); ok {
		combine := span.Pattern.Union
		if j.all {
			combine = span.Pattern.Intersect
		}
		maybe, sure = g.plan(j.children[0])
		for _, child := range j.children[1:] {
			nextMaybe, nextSure := g.plan(child)
			maybe, sure = combine(maybe, nextMaybe), combine(sure, nextSure)
		}
		return maybe, sure
	}
	if axis, found := g.axisOf(c); found {
		v := c.plan(g.shape[axis], g.facts)
		return span.Along(g.shape, axis, v.maybe), span.Along(g.shape, axis, v.sure)
	}
	v := c.plan(g.cells, g.ofCells)
	return span.Flat(v.maybe), span.Flat(v.sure)
}

// axisOf returns the dimension that all of a test's columns vary along.
func (g gridPlanner) axisOf(c condition) (axis int, found bool) {
	switch c := c.(type) {
	case *membership:
		axis, found = g.axes[c.column]
	case *pair:
		other, alsoFound := g.axes[c.right.index]
		axis, found = g.axes[c.left.index]
		found = found && alsoFound && other == axis
	}
	return axis, found
}
