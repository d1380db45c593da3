package bind

import (
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/spec"
)

// isDerived reports whether a convention makes a column that is more than a
// dataset's cells. Under --tidy it has one dimension: the rows of its table.
func isDerived(s spec.Column) bool {
	return s.Kind.IsPair() || s.Recipe != nil || s.Element != nil || s.NumpyType != ""
}

// rowsOf is [binder.arrayOf] for a derived column.
func (b *binder) rowsOf(s spec.Column) (*gridArray, error) {
	c, err := b.sized(s, inStep)
	if err != nil {
		return nil, err
	}
	defer c.Release()
	a := &gridArray{spec: s}
	a.own = []*axis{{taken: spec.Pick{Count: c.Len()}, owner: a}}
	return a, nil
}

// repeatRows binds a derived column, repeated along the grid's other dimensions.
func (t *Table) repeatRows(s spec.Column, p column.Placement) (column.Sized, error) {
	b := t.binder
	if p.Fills() {
		return b.sized(s, inStep)
	}
	c, err := b.sized(s, alone)
	if err != nil {
		return nil, err
	}
	return column.NewRepeated(b.env, s.Path, c, p), nil
}

// runsOfRows binds runs, which count rows and so suit only a grid whose cells those are.
func (t *Table) runsOfRows(s spec.Column) (column.Column, error) {
	if len(t.grid.axes) > 1 {
		return nil, t.binder.env.Errorf(s.Path, "--tidy cannot lay runs on a grid of the shape %v; name the group's datasets, or use --flatten", t.grid.shape())
	}
	return t.binder.column(s)
}
