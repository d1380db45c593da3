package bind

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/spec"
)

// tidy makes the columns of datasets, which are only named so far, give a row
// for each cell of their grid, and puts a column for each dimension before them.
func (t *Table) tidy() error {
	b := t.binder
	arrays, err := t.layOut()
	if err != nil {
		return err
	}
	var dimensions []*Column
	for place, along := range t.grid.axes {
		c, err := t.dimensionColumn(place)
		if err != nil {
			return err
		}
		// A scale that is named too is not given twice.
		if i := slices.IndexFunc(t.Columns, func(c *Column) bool { a := arrays[c]; return a != nil && a.isScale && a.shared[0] == along }); i >= 0 {
			c.naming.given, c.naming.prefix = t.Columns[i].naming.given, t.Columns[i].naming.prefix
			t.Columns = slices.Delete(t.Columns, i, i+1)
		}
		dimensions = append(dimensions, c)
	}
	for _, c := range t.Columns {
		switch a := arrays[c]; {
		case a == nil && c.Column == nil:
			c.Column, err = t.runsOfRows(c.Spec)
		case a == nil:
		case isDerived(c.Spec):
			c.Column, err = t.repeatRows(c.Spec, t.grid.placement(a))
			c.implicit = true
		case len(a.own) == 0:
			c.Column, err = b.column(c.Spec)
		default:
			c.Column, err = b.cells(a.spec, t.grid.placement(a))
			c.implicit = true
		}
		if err != nil {
			return err
		}
	}
	t.Columns = append(dimensions, t.Columns...)
	return nil
}

// layOut finds the grid, and where each dataset lies on it.
func (t *Table) layOut() (map[*Column]*gridArray, error) {
	b := t.binder
	arrays := map[*Column]*gridArray{}
	var all []*gridArray
	for _, c := range t.Columns {
		if _, isRun := c.Spec.Kind.Form(); isRun || c.Column != nil {
			continue
		}
		arrayOf := b.arrayOf
		if isDerived(c.Spec) {
			arrayOf = b.rowsOf
		}
		a, err := arrayOf(c.Spec)
		if err == nil && a.isScale {
			if namesake := b.dimensions.Namesake(a.own[0].dim); namesake != "" {
				c.Spec.Path, c.holder = namesake, namesake
				a, err = b.arrayOf(c.Spec)
			}
		}
		if err != nil {
			return nil, err
		}
		a.ofRows = c.ofRows
		arrays[c], all = a, append(all, a)
	}
	// The arrays with the most dimensions say most about their order.
	slices.SortStableFunc(all, func(a, b *gridArray) int { return cmp.Compare(len(b.own), len(a.own)) })
	t.grid = &grid{env: b.env}
	for _, a := range all {
		if err := t.grid.fit(a); err != nil {
			return nil, err
		}
	}
	for _, a := range t.grid.axes {
		if a.dim != nil && a.dim.NetCDF && !a.sliced {
			a.taken.Count = max(a.taken.Count, a.dim.Shape[0])
		}
	}
	if shape := t.grid.shape(); alloc.Product(shape...) == math.MaxInt64 {
		return nil, b.env.Errorf("", "a grid of the shape %v has too many cells to count", shape)
	}
	return arrays, nil
}

// dimensionColumn gives a dimension's scale, or else its index.
func (t *Table) dimensionColumn(place int) (*Column, error) {
	b, a := t.binder, t.grid.axes[place]
	p := column.Placement{Grid: t.grid.shape(), Axes: []int{place}, Extents: []int64{a.taken.Count}}
	index := &Column{Column: column.NewAxis(b.env, "", nil, p), Spec: spec.Column{Kind: spec.RowNumber}, implicit: true}
	if a.dim == nil {
		index.naming = namingOf(spec.Column{Label: fmt.Sprintf("dim_%d", place)}, "", false)
		return index, nil
	}
	s := spec.Column{Path: a.dim.Path, Label: convert.Name(a.dim.Name())}
	c, err := b.name(s)
	if err != nil {
		return nil, err
	}
	found, _ := b.resolve(s.Path) // naming has resolved it
	shape := b.cellShape(s, found.dataset)
	if index.naming = c.naming; a.dim.Placeholder || len(shape) != 1 {
		return index, nil
	}
	if end := a.taken.Start + a.taken.Count; !a.dim.NetCDF && (shape[0] < end || shape[0] > end && !a.sliced) {
		b.env.Warn(b.env.File, s.Path, fmt.Sprintf("the dimension scale has %d values, which do not fit %s, so its column is an index", shape[0], a.owner.spec.Path))
		return index, nil
	}
	start := min(a.taken.Start, shape[0])
	p.Extents = []int64{min(a.taken.Count, shape[0]-start)}
	s.Cells, c.implicit = &spec.Box{Picks: []spec.Pick{{Start: start, Count: p.Extents[0]}}}, true
	c.Column, err = b.cells(s, p)
	return c, err
}

// heldScaleBytes bounds a column along one dimension that is held whole, so
// that a condition on it is settled before any chunk is read.
const heldScaleBytes = 64 << 20

// cells binds an array's cells as they lie on a grid.
func (b *binder) cells(s spec.Column, p column.Placement) (column.Sized, error) {
	if p.Fills() {
		return b.sized(s, inStep)
	}
	c, err := b.sized(s, alone)
	switch {
	case err != nil:
		return nil, err
	case len(p.Axes) == 1 && alloc.Product(c.Len(), column.RowBytes(c)) <= min(heldScaleBytes, b.env.MaxMemory):
		return column.NewAxis(b.env, s.Path, c, p), nil
	}
	return column.NewRepeated(b.env, s.Path, c, p), nil
}

// padded binds a dataset of so many rows, after which there are nulls.
func (b *binder) padded(s spec.Column, rows int64) (column.Sized, error) {
	s.Cells = &spec.Box{Picks: []spec.Pick{{Count: rows}}}
	c, err := b.sized(s, alone)
	if err != nil {
		return nil, err
	}
	return column.NewRepeated(b.env, s.Path, c, column.Placement{Grid: []int64{s.Rows}, Axes: []int{0}, Extents: []int64{rows}}), nil
}

// gridMask binds a mask that lies on the table's grid, or along some of its dimensions.
func (t *Table) gridMask(path string) (column.Sized, error) {
	b, rank := t.binder, len(t.grid.axes)
	a, err := b.arrayOf(spec.Column{Path: path})
	if err != nil {
		return nil, err
	}
	before := t.grid.shape()
	if err := t.grid.fit(a); err != nil {
		return nil, err
	}
	if len(a.own) == 0 || len(t.grid.axes) != rank || !slices.Equal(before, t.grid.shape()) {
		return nil, b.env.Errorf(path, "the mask must lie on the grid, of the shape %v, but it is %s", before, a)
	}
	p := t.grid.placement(a)
	m, err := b.mask(a.spec, sharing(p.Fills()))
	if err != nil || p.Fills() {
		return m, err
	}
	return column.NewRepeated(b.env, path, m, p), nil
}

// Shape returns the shape of the grid whose cells are the rows, which for a plain table has one dimension.
func (t *Table) Shape(rows int64) []int64 {
	if t.grid == nil || len(t.grid.axes) == 0 {
		return []int64{rows}
	}
	return t.grid.shape()
}
