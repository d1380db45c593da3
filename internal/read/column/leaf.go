package column

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
)

// Whole is a column of structs or fixed-size lists that is read once a batch for all its leaves.
type Whole struct {
	Column
	env       *Env
	forgotten int64
	released  bool
}

// NewWhole takes a column over.
func NewWhole(env *Env, c Column) *Whole { return &Whole{Column: c, env: env} }

// Forget implements Column.
func (x *Whole) Forget(row int64) {
	if row > x.forgotten {
		x.forgotten = row
		x.Column.Forget(row)
	}
}

// Release implements Column.
func (x *Whole) Release() {
	if !x.released {
		x.released = true
		x.Column.Release()
	}
}

// batch is the rows of a whole column that a window has read last.
type batch struct {
	rows span.Set
	data *array.Data
}

// borrow returns rows that stay the window's.
func (x *Whole) borrow(w *Window, rows span.Set) (*array.Data, error) {
	last, found := w.batches[x]
	if found && slices.Equal(last.rows, rows) {
		return last.data, nil
	}
	if found {
		last.data.Release()
		delete(w.batches, x)
	}
	data, err := x.Read(w, rows)
	if err != nil {
		return nil, err
	}
	if w.batches == nil {
		w.batches = map[*Whole]batch{}
	}
	w.batches[x] = batch{rows, data}
	return data, nil
}

// Leaf returns the column that a member's or an item's place at each level leads to.
func (x *Whole) Leaf(places []int) Column {
	l := &leaf{Whole: x, places: places, valueType: x.Type()}
	for _, place := range places {
		if list, ok := l.valueType.(*arrow.FixedSizeListType); ok {
			l.valueType = list.Elem()
		} else {
			l.valueType = l.valueType.(*arrow.StructType).Field(place).Type
		}
	}
	if runs, ok := x.Column.(Known); ok {
		return knownLeaf{l, runs}
	}
	return l
}

type leaf struct {
	*Whole
	places    []int
	valueType arrow.DataType
}

func (l *leaf) Type() arrow.DataType { return l.valueType }

func (l *leaf) Read(w *Window, rows span.Set) (*array.Data, error) {
	whole, err := l.borrow(w, rows)
	if err != nil {
		return nil, err
	}
	return l.extract(whole), nil
}

func (l *leaf) extract(data *array.Data) *array.Data {
	scratch := alloc.Get(8 * data.Len())
	defer alloc.Put(scratch)
	rows := arrays.Cast[int64](scratch)
	first, step := int64(0), int64(1)
	var nulls []int
	for _, place := range l.places {
		for i := 0; i < len(rows) && data.NullN() != 0; i++ {
			if !arrays.IsValid(data, int(first+int64(i)*step)) {
				nulls = append(nulls, i)
			}
		}
		if list, ok := data.DataType().(*arrow.FixedSizeListType); ok {
			first, step, place = first*int64(list.Len())+int64(place), step*int64(list.Len()), 0
		}
		data = arrays.Child(data, place)
	}
	countUp(rows, first, step)
	for _, i := range nulls {
		rows[i] = -1
	}
	return arrays.Take(l.env.Memory, data, rows)
}

// EncodedType implements Encoded: the leaves of runs are runs.
func (l *leaf) EncodedType() arrow.DataType {
	if stored, ok := Unwrap(l.Column).(Encoded); ok && stored.EncodedType() != nil && stored.EncodedType().ID() == arrow.RUN_END_ENCODED {
		return arrays.RunsOf(l.valueType)
	}
	return nil
}

// ReadEncoded implements Encoded.
func (l *leaf) ReadEncoded(w *Window, rows span.Set) (*array.Data, error) {
	flat, err := l.Read(w, rows)
	if err != nil {
		return nil, err
	}
	defer flat.Release()
	return arrays.RunEncode(l.env.Memory, flat), nil
}

type knownLeaf struct {
	*leaf
	runs Known
}

func (l knownLeaf) Known() (values *array.Data, ends []int64) {
	whole, ends := l.runs.Known()
	defer whole.Release()
	return l.extract(whole), ends
}
