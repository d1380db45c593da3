package bind

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/meaning"
	"github.com/h5read/h5read/internal/table/spec"
)

// decoding is what is done about attributes that give values a meaning.
type decoding struct {
	apply    bool
	meanings *meaning.Reader
}

// asStored is the meaning that changes nothing.
var asStored = &meaning.Meaning{}

// meaningOf reads the meaning of a spec's dataset, once. Where a convention says
// how to read the values, attributes have no say.
func (b *binder) meaningOf(s spec.Column) *meaning.Meaning {
	switch {
	case s.Kind == spec.Delta:
		return meaning.Sum(b.meaningOf(spec.Column{Path: s.Path}), b.meaningOf(*s.Values))
	case s.Values != nil:
		return b.meaningOf(*s.Values)
	case s.Kind != spec.Dataset || s.NumpyType != "" || s.Recipe != nil:
		return asStored
	}
	found, err := b.resolve(s.Path)
	if err != nil || found.dataset == nil {
		return asStored // binding the column says so
	}
	return b.decoding.meanings.Of(found.dataset, found.member)
}

// applied returns the meaning to apply, which is none if the values cannot be
// decoded: that is an error only if the column is read.
func (b *binder) applied(s spec.Column) *meaning.Meaning {
	if b.decoding.apply {
		if m := b.meaningOf(s); m.Err == nil {
			return m
		}
	}
	return asStored
}

// decodedShape is a [convention.Shaper].
func (b *binder) decodedShape(path string) []int64 {
	s := spec.Column{Path: path}
	if found, err := b.resolve(path); err == nil && found.dataset != nil && !b.applied(s).Single {
		return b.cellShape(s, found.dataset)
	}
	return nil
}

// values binds a dataset that carries values, unlike an index or a mask.
func (b *binder) values(s spec.Column, share sharing) (column.Sized, error) {
	d, err := b.dataset(s, share)
	if err != nil {
		return nil, err
	}
	return b.decode(d, s)
}

// decode applies what a dataset's attributes say, if that is asked for.
func (b *binder) decode(d *column.Dataset, s spec.Column) (c column.Sized, err error) {
	m := b.applied(s)
	if m.Empty != nil {
		return b.empty(s, m.Empty)
	}
	if m.Stored != nil {
		if d, err = d.ConvertedBy(func(*h5.Type) (*convert.Converter, error) { return convert.New(m.Stored) }); err != nil {
			return nil, err
		}
	}
	if c = d; m.Text && len(d.Reader.Dataset.Shape) == 1 {
		if c, err = column.NewOneRow(d); err != nil {
			return nil, err
		}
	}
	return b.decoded(c, s.Path, m.Decoder(), placeOf(d)), nil
}

// empty binds an array that has no rows, but the type that they would have.
func (b *binder) empty(s spec.Column, element arrow.DataType) (column.Sized, error) {
	found, _ := b.resolve(s.Path) // binding its dataset has resolved it
	picks, _, err := b.picks(s, found)
	if err != nil {
		return nil, err
	}
	var dims []int64
	for _, pick := range picks[1:] {
		if s.Cells == nil && !pick.Single {
			dims = append(dims, pick.Count)
		}
	}
	shape, err := convert.NewShape(element, dims)
	return column.NewEmpty(b.env, shape.Type()), err
}

func placeOf(d *column.Dataset) meaning.Batch {
	start, count := d.Box()
	return meaning.Batch{Start: start, Count: count}
}

// decoded passes a column through a decoder. place says where its elements lie.
func (b *binder) decoded(c column.Sized, path string, decoder meaning.Decoder, place meaning.Batch) column.Sized {
	if len(decoder) == 0 {
		return c
	}
	place.Context = convert.Context{Memory: b.env.Memory, Warn: func(cause string) { b.env.Warn(b.env.File, path, cause) }}
	return column.NewMapped(c, decoder.Type(c.Type()), func(w *column.Window, rows span.Set, stored *array.Data) (*array.Data, error) {
		batch := place
		batch.Rows, batch.Limit = rows, w.Limit
		data, err := decoder.Decode(batch, stored)
		return data, b.env.Blame(path, err)
	})
}

// decodedSum decodes the terms of a running sum, and then the sum.
func (b *binder) decodedSum(s spec.Column, initial, deltas *column.Dataset) column.Sized {
	term := func(d *column.Dataset, s spec.Column) column.Term {
		return column.Term{Sized: b.decoded(d, d.Path, b.applied(s).Terms(), placeOf(d)), Path: d.Path}
	}
	sum := column.NewDelta(b.env, term(initial, spec.Column{Path: s.Path}), term(deltas, *s.Values))
	return b.decoded(sum, deltas.Path, b.applied(s).Decoder(), meaning.Batch{})
}

// Meaning returns what the attributes say of a column's values, whether or not
// they are decoded, and the path of the dataset that has them.
func (t *Table) Meaning(c *Column) (m *meaning.Meaning, path string) {
	return t.binder.meaningOf(c.Spec), c.holder
}

// Stored returns the dataset whose rows are a column's, one for one, as they
// are before decoding. It is nil for any other kind of column.
func (c *Column) Stored() *column.Dataset {
	d, _ := column.Unmapped(c.Column).(*column.Dataset)
	return d
}

// Bound returns statistics that hold for a column, given those of its stored
// values, or nil if none can be had.
func (t *Table) Bound(c *Column, stored *zonemap.Stats) *zonemap.Stats {
	return t.binder.applied(c.Spec).Decoder().Bound(stored)
}
