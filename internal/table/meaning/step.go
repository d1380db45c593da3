package meaning

import (
	"cmp"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
)

// step is one pass over an array of elements.
type step struct {
	// gives is the type of the result, or nil if that is unchanged.
	gives arrow.DataType
	// joins is set if the step takes the innermost lists in place of their elements.
	joins bool
	// apply leaves its argument as it is, and returns an array for the caller to release.
	apply func(Batch, *array.Data) (*array.Data, error)
	// bound turns the statistics of the argument into ones that hold for the
	// result, without writing to their slices. It is nil where none can be had.
	bound func(zonemap.Stats) zonemap.Stats
}

// Batch is some rows of a column that are being decoded.
type Batch struct {
	convert.Context
	Rows span.Set
	// Limit bounds the bytes of text that is fetched for them.
	Limit int64
	// All the column's elements, in order, are the box of Count cells from Start.
	Start, Count []int64
}

// Decoder is the steps from stored values to decoded ones. With none it changes nothing.
type Decoder []step

// Decoder returns all that the attributes ask for.
func (m *Meaning) Decoder() Decoder {
	if m.clock == nil {
		return m.steps
	}
	return slices.Concat(m.steps, m.clock.steps())
}

// Type returns the type of decoded rows.
func (d Decoder) Type(rows arrow.DataType) arrow.DataType {
	for _, s := range d {
		rows = s.rowType(rows)
	}
	return rows
}

// descends reports whether the step is for what lies inside a type.
func (s step) descends(t arrow.DataType) bool {
	list, nested := t.(arrow.ListLikeType)
	if nested && s.joins {
		_, nested = list.Elem().(arrow.ListLikeType)
	}
	return nested
}

func (s step) rowType(t arrow.DataType) arrow.DataType {
	if !s.descends(t) {
		return cmp.Or(s.gives, t)
	}
	if list, fixed := t.(*arrow.FixedSizeListType); fixed {
		return arrow.FixedSizeListOf(list.Len(), s.rowType(list.Elem()))
	}
	return arrow.ListOf(s.rowType(t.(*arrow.ListType).Elem()))
}

// Decode takes stored rows over, and returns decoded ones.
func (d Decoder) Decode(b Batch, rows *array.Data) (*array.Data, error) {
	for _, s := range d {
		result, err := s.run(b, rows)
		if rows.Release(); err != nil {
			return nil, err
		}
		rows = result
	}
	return rows, nil
}

func (s step) run(b Batch, data *array.Data) (*array.Data, error) {
	if !s.descends(data.DataType()) {
		return s.apply(b, data)
	}
	child, err := s.run(b, arrays.Child(data, 0))
	if err != nil {
		return nil, err
	}
	defer child.Release()
	return array.NewData(s.rowType(data.DataType()), data.Len(), slices.Clone(data.Buffers()), []arrow.ArrayData{child}, data.NullN(), 0), nil
}

// Bound returns statistics that hold for the decoded values, given those of the
// stored ones, or nil if none can be had.
func (d Decoder) Bound(stored *zonemap.Stats) *zonemap.Stats {
	stats := *stored
	for _, s := range d {
		if s.bound == nil {
			return nil
		}
		stats = s.bound(stats)
	}
	return &stats
}

// retyped returns an array that shares data's memory.
func retyped(data *array.Data, t arrow.DataType) *array.Data {
	shared := array.NewData(t, data.Len(), slices.Clone(data.Buffers()), nil, data.NullN(), 0)
	if t.ID() == arrow.DICTIONARY {
		shared.SetDictionary(data.Dictionary())
	}
	return shared
}

// withValues returns an array with data's nulls, and takes its values over.
func withValues(data *array.Data, t arrow.DataType, values *memory.Buffer) *array.Data {
	defer values.Release()
	return array.NewData(t, data.Len(), []*memory.Buffer{data.Buffers()[0], values}, nil, data.NullN(), 0)
}

type number interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

func newBounds[T cmp.Ordered](s zonemap.Stats) zonemap.Bounds[T] {
	return zonemap.Bounds[T]{Min: make([]T, s.Blocks()), Max: make([]T, s.Blocks())}
}
