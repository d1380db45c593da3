package convert

import (
	"fmt"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
)

func newStruct(t *h5.Type) (*Converter, error) {
	fields, members := make([]arrow.Field, len(t.Members)), make([]*Converter, len(t.Members))
	for i, member := range t.Members {
		var err error
		if members[i], err = New(member.Type); err != nil {
			return nil, err
		}
		fields[i] = arrow.Field{Name: Name(member.Name), Type: members[i].Type, Nullable: true}
	}
	structType := arrow.StructOf(fields...)
	return &Converter{structType, func(c Context, e Elements) (*array.Data, error) {
		children := make([]arrow.ArrayData, 0, len(members))
		for i, member := range members {
			child, err := member.Convert(c, e.From(t.Members[i].Offset))
			if err != nil {
				for _, done := range children {
					done.Release()
				}
				return nil, err
			}
			children = append(children, child)
		}
		return arrays.Nest(structType, e.N, nil, children...), nil
	}}, nil
}

func newList(t *h5.Type) (*Converter, error) {
	item, err := New(t.Base)
	if err != nil {
		return nil, err
	}
	listType := arrow.ListOf(item.Type)
	return &Converter{listType, func(c Context, e Elements) (*array.Data, error) {
		size, err := e.Heap.Size(e.Data, e.N, e.Stride, t.Base.Size)
		if err != nil {
			return nil, err
		}
		if size/int64(t.Base.Size) > math.MaxInt32 {
			return nil, ErrOffsets
		}
		items := Elements{N: int(size) / t.Base.Size, Stride: t.Base.Size, Heap: e.Heap}
		items.Owner, items.Data = arrays.NewBuffer[byte](c.Memory, int(size))
		defer items.Owner.Release()
		buffer, offsets := newOffsets(c, e.N)
		var child *array.Data
		if err = e.Heap.Read(items.Data, offsets[1:], e.Data, e.Stride, t.Base.Size); err == nil {
			child, err = item.Convert(c, items)
		}
		if err != nil {
			buffer.Release()
			return nil, err
		}
		return arrays.Nest(listType, e.N, []*memory.Buffer{buffer}, child), nil
	}}, nil
}

func newArray(t *h5.Type) (*Converter, error) {
	item, err := New(t.Base)
	if err != nil {
		return nil, err
	}
	dims := make([]int64, len(t.Dims))
	for i, n := range t.Dims {
		dims[i] = int64(n)
	}
	shape, err := NewShape(item.Type, dims)
	if err != nil {
		return nil, err
	}
	return &Converter{shape.Type(), func(c Context, e Elements) (*array.Data, error) {
		items := e
		items.N, items.Stride = e.N*t.Size/t.Base.Size, t.Base.Size
		if e.Stride != t.Size {
			items.Data, items.Owner = alloc.Get(e.N*t.Size), nil
			defer alloc.Put(items.Data)
			packing{size: t.Size, width: t.Size}.pack(items.Data, e)
		}
		child, err := item.Convert(c, items)
		if err != nil {
			return nil, err
		}
		return shape.Wrap(c.Memory, child, e.N), nil
	}}, nil
}

// Shape folds a flat array into rows of nested fixed-size lists.
type Shape struct {
	dims []int64
	// types[i] is the type below dimension i-1, down to the element's.
	types []arrow.DataType
}

// NewShape returns the shape of rows with these dimensions, which may be none.
func NewShape(element arrow.DataType, dims []int64) (Shape, error) {
	s := Shape{dims, make([]arrow.DataType, len(dims)+1)}
	s.types[len(dims)] = element
	for i := len(dims) - 1; i >= 0; i-- {
		switch {
		case dims[i] > math.MaxInt32:
			return s, fmt.Errorf("one row is %w: it has a dimension of %d, over Arrow's limit of 2^31-1 whatever --max-memory says",
				h5.ErrTooLarge, dims[i])
		case dims[i] == 0:
			s.types[i] = arrow.ListOf(s.types[i+1]) // Arrow has no fixed size of 0
		default:
			s.types[i] = arrow.FixedSizeListOf(int32(dims[i]), s.types[i+1])
		}
	}
	return s, nil
}

// Type returns the type of a row.
func (s Shape) Type() arrow.DataType { return s.types[0] }

// Wrap takes over the elements of n rows, and returns the rows.
func (s Shape) Wrap(mem memory.Allocator, elements *array.Data, n int) *array.Data {
	if len(s.dims) == 0 {
		return elements
	}
	child := Shape{s.dims[1:], s.types[1:]}.Wrap(mem, elements, n*int(s.dims[0]))
	if s.dims[0] > 0 {
		return arrays.Nest(s.Type(), n, nil, child)
	}
	buffer, offsets := arrays.NewBuffer[int32](mem, n+1)
	clear(offsets)
	return arrays.Nest(s.Type(), n, []*memory.Buffer{buffer}, child)
}
