package write

import (
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/arrays"
)

// A view reads an array's buffers in place, with no interface call a value. It
// is made once for a type and bound to one array after another, which it does
// not retain. A row counts from the array's start; a slot is a row plus offset.
type view struct {
	name string
	key  string // the name as the start of a JSON member
	id   arrow.Type
	size int // bytes in a fixed-width value, or elements in a fixed-size list
	unit arrow.TimeUnit
	// isInstant is set for a timestamp with a zone, which counts in UTC.
	isInstant bool
	// children are a struct's members, or the one array that holds the values
	// of a list, a dictionary or runs.
	children []view

	data     arrow.ArrayData
	offset   int
	validity []byte  // empty if no row is null
	values   []byte  // fixed-width values, bits or text
	index    []int32 // offsets, dictionary codes or run ends
	lastRun  int
	// isPlainNumber says that every slot holds a number, with no need to locate it.
	isPlainNumber bool
}

// newViews takes types that have no text form too, if only their bytes matter.
func newViews(fields []arrow.Field, asBytes bool) ([]view, error) {
	views := make([]view, len(fields))
	for i, field := range fields {
		var ok bool
		if views[i], ok = newView(field.Name, field.Type, asBytes); !ok {
			return nil, fmt.Errorf("column %q: cannot write the type %s", field.Name, phrase.TypeName(field.Type))
		}
	}
	return views, nil
}

func newView(name string, t arrow.DataType, asBytes bool) (v view, ok bool) {
	v = view{name: name, key: string(appendJSONString(nil, []byte(name))) + ":", id: t.ID()}
	var children []arrow.Field
	ok = true
	switch t := t.(type) {
	case *arrow.NullType, *arrow.BooleanType, *arrow.StringType:
	case *arrow.BinaryType:
		v.id, ok = arrow.STRING, asBytes
	case *arrow.FixedSizeBinaryType:
		v.size = t.ByteWidth
	case *arrow.TimestampType:
		v.size, v.unit, v.isInstant = 8, t.Unit, t.TimeZone != ""
	case *arrow.StructType:
		children = t.Fields()
	case *arrow.ListType:
		children = t.Fields()
	case *arrow.FixedSizeListType:
		v.size, children = int(t.Len()), t.Fields()
	case *arrow.DictionaryType:
		children, ok = []arrow.Field{{Type: t.ValueType}}, t.IndexType.ID() == arrow.INT32
	case *arrow.RunEndEncodedType:
		children, ok = []arrow.Field{{Type: t.Encoded()}}, t.RunEnds().ID() == arrow.INT32
	case arrow.FixedWidthDataType:
		v.size, ok = t.Bytes(), asBytes || v.isNumber()
	default:
		ok = false
	}
	var err error
	v.children, err = newViews(children, asBytes)
	return v, ok && err == nil
}

func cloneViews(views []view) []view {
	views = slices.Clone(views)
	for i := range views {
		views[i].children = cloneViews(views[i].children)
	}
	return views
}

func bindViews(views []view, record arrow.Record) {
	for i := range views {
		views[i].bind(record.Column(i).Data())
	}
}

func (v *view) bind(data arrow.ArrayData) {
	v.data, v.offset, v.validity = data, data.Offset(), arrays.Bytes(data, 0)
	switch v.id {
	case arrow.STRING:
		v.index, v.values = arrow.GetData[int32](arrays.Bytes(data, 1)), arrays.Bytes(data, 2)
	case arrow.LIST:
		v.index = arrow.GetData[int32](arrays.Bytes(data, 1))
		v.children[0].bind(data.Children()[0])
	case arrow.STRUCT, arrow.FIXED_SIZE_LIST:
		for i, child := range data.Children() {
			v.children[i].bind(child)
		}
	case arrow.DICTIONARY:
		v.index = arrow.GetData[int32](arrays.Bytes(data, 1))
		v.children[0].bind(data.Dictionary())
	case arrow.RUN_END_ENCODED:
		v.validity, v.index, v.lastRun = nil, nil, 0
		if ends := data.Children()[0]; ends.Len() > 0 {
			v.index = arrow.GetData[int32](arrays.Bytes(ends, 1))[ends.Offset():][:ends.Len()]
		}
		v.children[0].bind(data.Children()[1])
	default:
		v.values, v.isPlainNumber = arrays.Bytes(data, 1), v.isNumber() && len(v.validity) == 0
	}
}

func (v *view) isNumber() bool {
	return arrow.IsInteger(v.id) || v.id == arrow.FLOAT32 || v.id == arrow.FLOAT64 || v.id == arrow.DURATION
}

func (v *view) isEncoded() bool {
	return v.id == arrow.DICTIONARY || v.id == arrow.RUN_END_ENCODED
}

// expanded returns the view that holds the values behind any encodings.
func (v *view) expanded() *view {
	for v.isEncoded() {
		v = &v.children[0]
	}
	return v
}

func (v *view) isNull(slot int) bool {
	return len(v.validity) > 0 && !bitutil.BitIsSet(v.validity, slot)
}

// locate follows encodings to the view and slot of a row's value. The view is
// nil if that value is null.
func (v *view) locate(row int) (*view, int) {
	for {
		slot := v.offset + row
		switch {
		case v.id == arrow.NULL || v.isNull(slot):
			return nil, 0
		case v.id == arrow.DICTIONARY:
			row = int(v.index[slot])
		case v.id == arrow.RUN_END_ENCODED:
			row = v.runOf(slot)
		default:
			return v, slot
		}
		v = &v.children[0]
	}
}

// runOf returns the run that covers a slot, in constant time if slots rise.
func (v *view) runOf(slot int) int {
	ends, run := v.index, v.lastRun
	if slot >= int(ends[run]) {
		run++
	}
	if slot >= int(ends[run]) || run > 0 && slot < int(ends[run-1]) {
		run, _ = slices.BinarySearch(ends, int32(slot)+1)
	}
	v.lastRun = run
	return run
}

// extent returns what the slots [from, to) span: bytes of v.values or, for
// either kind of list, rows of its child.
func (v *view) extent(from, to int) (int, int) {
	switch {
	case from == to: // an empty array need not have offsets
		return 0, 0
	case v.id == arrow.STRING || v.id == arrow.LIST:
		return int(v.index[from]), int(v.index[to])
	}
	return from * v.size, to * v.size
}

// bytes returns the text or fixed-width value in a slot.
func (v *view) bytes(slot int) []byte {
	from, to := v.extent(slot, slot+1)
	return v.values[from:to]
}

// weigh estimates the bytes in the rows [from, to) once they are expanded.
func (v *view) weigh(from, to int) int {
	rows := to - from
	if rows == 0 {
		return 0
	}
	if v.isEncoded() {
		values := &v.children[0]
		count := values.data.Len()
		return rows * (1 + values.weigh(0, count)/max(count, 1))
	}
	from, to = from+v.offset, to+v.offset
	if v.id != arrow.STRUCT {
		from, to = v.extent(from, to)
	}
	if len(v.children) == 0 {
		return rows + to - from
	}
	weight := rows
	for i := range v.children {
		weight += v.children[i].weigh(from, to)
	}
	return weight
}
