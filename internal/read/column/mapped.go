package column

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/fetch"
)

// Mapping takes some rows of a column over, and returns as many of another.
type Mapping func(w *Window, rows span.Set, data *array.Data) (*array.Data, error)

// mapped is a column whose rows are made of another's, each time they are read.
type mapped struct {
	Sized
	rowType arrow.DataType
	mapping Mapping
}

// NewMapped returns the column of type t that a mapping makes of c.
func NewMapped(c Sized, t arrow.DataType, mapping Mapping) Sized {
	m := &mapped{c, t, mapping}
	if sequential, ok := c.(Sequential); ok {
		return &struct {
			*mapped
			Sequential
		}{m, sequential}
	}
	return m
}

func (m *mapped) Type() arrow.DataType { return m.rowType }

func (m *mapped) Read(w *Window, rows span.Set) (*array.Data, error) {
	data, err := m.Sized.Read(w, rows)
	if err != nil {
		return nil, err
	}
	return m.mapping(w, rows, data)
}

// oneRow is all of a dataset as a single row.
type oneRow struct {
	unstreamed
	whole *Dataset
	shape convert.Shape
}

// NewOneRow returns a column whose only row lists the rows of a dataset, which
// no other column may share.
func NewOneRow(d *Dataset) (Sized, error) {
	shape, err := convert.NewShape(d.Type(), []int64{d.Len()})
	return &oneRow{whole: d, shape: shape}, d.env.Blame(d.Path, err)
}

func (o *oneRow) Type() arrow.DataType { return o.shape.Type() }
func (o *oneRow) Len() int64           { return 1 }
func (o *oneRow) Release()             { o.whole.Release() }

func (o *oneRow) Prepare(ctx context.Context, _ int64) error {
	if d, size := o.whole, RowBytes(o); size > d.env.MaxMemory {
		return d.env.Blame(d.Path, fetch.TooLarge("one row", size, d.env.MaxMemory))
	}
	return o.whole.Prepare(ctx, o.whole.Len())
}

func (o *oneRow) Read(w *Window, rows span.Set) (*array.Data, error) {
	items, err := readAlone(o.whole, span.Of(0, rows.Len()*o.whole.Len()), w.Limit)
	if err != nil {
		return nil, err
	}
	return o.shape.Wrap(o.whole.env.Memory, items, int(rows.Len())), nil
}

// Unmapped returns the column that a mapped one is made of, and any other as it is.
func Unmapped(c Column) Column {
	if m, ok := c.(*mapped); ok {
		return m.Sized
	}
	return c
}
