package pickle

import (
	"math"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/fetch"
)

// Column is one column of an array of objects. NaN is null in any but a column of floats.
type Column struct {
	// Type is nil unless the cells are plain data of one type, and then Mixture
	// says what they are instead.
	Type    arrow.DataType
	Mixture error

	array        Array
	place, width int
}

// Columns returns the columns of a 2-D array, or a 1-D array as one.
func (a Array) Columns() []Column {
	const stepsAByte, freeSteps = 4, 1 << 18
	s := surveyor{steps: freeSteps + stepsAByte*a.pickleSize()}
	columns := make([]Column, a.Len()/int(max(a.Shape[0], 1)))
	surveys := make([]survey, len(columns))
	for i := 0; i < a.Len(); i += len(columns) {
		for place := range columns {
			if c := &columns[place]; c.Mixture == nil {
				cell := a.At(i + place)
				c.Mixture = s.add(&surveys[place], &cell, 0)
			}
		}
	}
	for place := range columns {
		c := &columns[place]
		if c.array, c.place, c.width = a, place, len(columns); c.Mixture == nil {
			c.Type, c.Mixture = surveys[place].arrowType()
		}
	}
	return columns
}

func (a Array) pickleSize() int64 {
	if a.objects.tree == nil {
		return int64(len(a.packed))
	}
	return int64(len(a.objects.tree.data))
}

// Read converts some rows. Past limit bytes it fails with h5.ErrTooLarge.
func (c *Column) Read(context convert.Context, rows span.Set, limit int64) (*array.Data, error) {
	b := builder{Context: context, limit: min(limit, math.MaxInt32)}
	return b.build(c.Type, int(rows.Len()), func(yield func(int, Cell) bool) {
		i := 0
		for _, r := range rows {
			for row := int(r.Lo); row < int(r.Hi); row, i = row+1, i+1 {
				if !yield(i, c.array.At(row*c.width+c.place)) {
					return
				}
			}
		}
	})
}

// cells are numbered from 0, and can be gone through again.
type cells = func(yield func(int, Cell) bool)

type builder struct {
	convert.Context
	size, limit int64
}

func (b *builder) charge(size int64) error {
	if b.size += size; b.size > b.limit {
		return fetch.TooLarge("its data", b.size, b.limit)
	}
	return nil
}

func (b *builder) build(t arrow.DataType, n int, all cells) (data *array.Data, err error) {
	bitmap, valid := arrays.NewBitmap(b.Memory, n)
	present := func(yield func(int, Cell) bool) {
		for i, cell := range all {
			if cell.Kind != MissingCell && (!cell.isNaN() || t.ID() == arrow.FLOAT64) {
				if bitutil.SetBit(valid, i); !yield(i, cell) {
					return
				}
			}
		}
	}
	switch t := t.(type) {
	case *arrow.StringType:
		data, err = b.text(n, present)
	case *arrow.ListType:
		data, err = b.lists(t, n, present)
	case *arrow.BooleanType:
		buffer, bits := arrays.NewBitmap(b.Memory, n)
		for i, cell := range present {
			bitutil.SetBitTo(bits, i, cell.Int != 0)
		}
		data = arrays.New(t, n, buffer)
	default:
		data = b.numbers(t, n, present)
	}
	if err != nil {
		bitmap.Release()
		return nil, err
	}
	arrays.SetValidity(data, bitmap)
	return data, nil
}

func (b *builder) numbers(t arrow.DataType, n int, present cells) *array.Data {
	buffer, words := arrays.NewBuffer[int64](b.Memory, n)
	clear(words)
	for i, cell := range present {
		switch {
		case cell.Kind == FloatCell:
			words[i] = int64(math.Float64bits(cell.Float))
		case t.ID() == arrow.FLOAT64:
			words[i] = int64(math.Float64bits(float64(cell.Int)))
		case cell.Kind == TimeCell:
			words[i] = cell.Int * int64(cell.Unit.Multiplier()/t.(*arrow.TimestampType).Unit.Multiplier())
		default:
			words[i] = cell.Int
		}
	}
	return arrays.New(t, n, buffer)
}

// offsets adds up the cells' lengths, and charges for so many items of a size.
func (b *builder) offsets(n int, present cells, itemSize int64, length func(Cell) int) (*memory.Buffer, int, error) {
	buffer, offsets := arrays.NewBuffer[int32](b.Memory, n+1)
	clear(offsets)
	for i, cell := range present {
		items := length(cell)
		if err := b.charge(int64(items) * itemSize); err != nil {
			buffer.Release()
			return nil, 0, err
		}
		offsets[i+1] = int32(items)
	}
	for i := range n {
		offsets[i+1] += offsets[i]
	}
	return buffer, int(offsets[n]), nil
}

func (b *builder) text(n int, present cells) (*array.Data, error) {
	pieces := make([][]byte, 0, n)
	offsets, size, err := b.offsets(n, present, 1, func(cell Cell) int {
		if !utf8.Valid(cell.Text) {
			b.Warn("text that is not UTF-8 is read as Windows-1252")
			cell.Text = []byte(convert.Name(string(cell.Text)))
		}
		pieces = append(pieces, cell.Text)
		return len(cell.Text)
	})
	if err != nil {
		return nil, err
	}
	buffer, text := arrays.NewText(b.Memory, size)
	for _, piece := range pieces {
		text = text[copy(text, piece):]
	}
	return arrays.New(arrow.BinaryTypes.String, n, offsets, buffer), nil
}

func (b *builder) lists(t *arrow.ListType, n int, present cells) (*array.Data, error) {
	var lists []Array
	offsets, total, err := b.offsets(n, present, arrays.RowBytes(t.Elem()), func(cell Cell) int {
		list, _ := cell.Value.Array()
		lists = append(lists, list)
		return list.Len()
	})
	if err != nil {
		return nil, err
	}
	items, err := b.build(t.Elem(), total, func(yield func(int, Cell) bool) {
		at := 0
		for _, list := range lists {
			for i := range list.Len() {
				if !yield(at+i, list.At(i)) {
					return
				}
			}
			at += list.Len()
		}
	})
	if err != nil {
		offsets.Release()
		return nil, err
	}
	return arrays.Nest(t, n, []*memory.Buffer{offsets}, items), nil
}
