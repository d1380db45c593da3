package convention

import (
	"slices"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/table/spec"
)

// GridOf is [Of] for a table of cells: it gives the datasets that lie on the
// group's largest grid, or along some of its dimensions. Where a convention
// or a run pair says what the datasets stand for, it gives that table's columns.
func GridOf(f *h5.File, path string, maxMemory int64, shaper Shaper) (Table, error) {
	g := newGroup(f, path)
	g.maxMemory, g.shaper = maxMemory, shaper
	if name, _ := g.convention(conventions); name != "" {
		return g.table()
	}
	if found, err := g.variables(); err == nil && len(pairsByHalf(found.arrays)) > 0 {
		return g.table()
	}
	columns, err := gridColumns(g)
	if err == nil {
		err = g.warnOfSubgroups(columns)
	}
	return Table{Columns: columns, Warnings: g.warnings}, err
}

func gridColumns(g *group) ([]spec.Column, error) {
	found, err := g.variables()
	if err != nil {
		return nil, err
	}
	if len(found.all) == 0 {
		return nil, g.errorf("the group has no dataset with dimensions to make a grid of: %s", found.summary())
	}
	largest := slices.MaxFunc(found.all, func(a, b variable) int { return slices.Compare(a.size(), b.size()) })
	var columns []spec.Column
	var others []string
	for _, v := range found.all {
		if liesOn(v.axes(), largest.axes()) {
			columns = append(columns, v.column())
		} else {
			others = append(others, VariableName(v.name())+" "+v.axesText())
		}
	}
	if others = append(others, found.leftOut...); len(others) > 0 {
		g.warnf("left out of the grid %s: %s", largest.axesText(), enumerate(others))
	}
	return columns, nil
}

// size orders grids. Letters that are not joined into texts make no grid, if there is any other.
func (v variable) size() []int64 {
	if v.element.Class == h5.String && v.element.Size == 1 && len(v.shape) == v.rank {
		return []int64{-1, int64(len(v.shape))}
	}
	return []int64{alloc.Product(v.shape...), int64(len(v.shape))}
}

func (v variable) axesText() string {
	var names []string
	for _, a := range v.axes() {
		names = append(names, a.String())
	}
	return "(" + strings.Join(names, ", ") + ")"
}

// liesOn reports whether some axes are among a grid's, in their order.
func liesOn(axes, grid []axis) bool {
	for _, a := range grid {
		if len(axes) > 0 && axes[0] == a {
			axes = axes[1:]
		}
	}
	return len(axes) == 0
}
