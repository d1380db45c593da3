package write

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

var flatTypes = []arrow.DataType{
	arrow.Null, arrow.FixedWidthTypes.Boolean, textType, textType, &arrow.FixedSizeBinaryType{ByteWidth: 3},
	arrow.PrimitiveTypes.Int8, arrow.PrimitiveTypes.Int16, int32Type, arrow.PrimitiveTypes.Int64,
	arrow.PrimitiveTypes.Uint8, arrow.PrimitiveTypes.Uint16, arrow.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Uint64,
	arrow.PrimitiveTypes.Float32, float64Type,
	&arrow.TimestampType{Unit: arrow.Nanosecond}, arrow.FixedWidthTypes.Duration_ms,
}

var (
	someTexts  = []string{"", "a", "b", "null", `"`, `a,"b""`, "line\nbreak", "\x00\x1b\\", "é日本\u2028😀", "=1+1"}
	someFloats = []float64{0, math.Copysign(0, -1), 1, 1 + 1e-7, 0.1, -2.5e-9, 1e19, math.NaN(), math.Inf(1), math.Inf(-1)}
)

// A generator lays out arrays as awkwardly as Arrow allows: sliced at every
// level, with offsets that do not start at zero and junk behind nulls.
type generator struct {
	*rand.Rand
	mem          memory.Allocator
	runs         bool
	dictionaries map[arrow.DataType]arrow.ArrayData // the latest, by dictionary type
}

// randomRecords returns a schema and records that are released with the test.
func randomRecords(t *testing.T, seed uint64, runs bool) (*arrow.Schema, []arrow.Record) {
	g := generator{rand.New(rand.NewPCG(seed, 0)), checkedMemory(t), runs, map[arrow.DataType]arrow.ArrayData{}}
	schema := arrow.NewSchema(g.fields(3), nil)
	records := make([]arrow.Record, g.IntN(6))
	for i := range records {
		rows := g.IntN(30)
		var columns []arrow.Array
		for _, field := range schema.Fields() {
			data := g.array(field.Type, rows)
			column := array.MakeFromData(data)
			data.Release()
			t.Cleanup(column.Release)
			columns = append(columns, column)
		}
		records[i] = array.NewRecord(schema, columns, int64(rows))
		t.Cleanup(records[i].Release)
	}
	for _, data := range g.dictionaries {
		data.Release()
	}
	return schema, records
}

func (g *generator) fields(depth int) []arrow.Field {
	fields := make([]arrow.Field, 2+g.IntN(2))
	for i := range fields {
		fields[i] = arrow.Field{Name: fmt.Sprintf(`f"%d`, i), Type: g.dataType(depth), Nullable: true}
	}
	return fields
}

func (g *generator) dataType(depth int) arrow.DataType {
	if depth == 0 || g.IntN(4) == 0 {
		return flatTypes[g.IntN(len(flatTypes))]
	}
	kind := g.IntN(6)
	if kind >= 4 { // Arrow v17's reader fails on runs within a dictionary
		defer func(runs bool) { g.runs = runs }(g.runs)
		g.runs = false
	}
	inner := g.dataType(depth - 1)
	switch {
	case kind == 0:
		return arrow.StructOf(g.fields(depth - 1)...)
	case kind == 1:
		return arrow.FixedSizeListOf(1+g.Int32N(3), inner)
	case kind == 2 && g.runs && inner.ID() != arrow.RUN_END_ENCODED:
		return arrow.RunEndEncodedOf(int32Type, inner)
	case kind >= 4 && inner.ID() != arrow.DICTIONARY:
		return dictionaryOf(inner)
	}
	return arrow.ListOf(inner)
}

func (g *generator) buffer(content []byte) *memory.Buffer {
	buffer := memory.NewResizableBuffer(g.mem)
	buffer.Resize(len(content))
	copy(buffer.Bytes(), content)
	return buffer
}

func (g *generator) noise(size int) []byte {
	noise := make([]byte, size)
	for i := range noise {
		noise[i] = byte(g.Uint32())
	}
	return noise
}

func (g *generator) array(t arrow.DataType, rows int) arrow.ArrayData {
	offset := g.IntN(2) * g.IntN(11)
	slots := offset + rows + g.IntN(2)
	buffers, nulls := []*memory.Buffer{nil}, 0
	if t.ID() != arrow.NULL && t.ID() != arrow.RUN_END_ENCODED && g.IntN(2) == 0 {
		buffers[0], nulls = g.buffer(g.noise(slots/8+1)), array.UnknownNullCount
	}
	add := func(content []byte) { buffers = append(buffers, g.buffer(content)) }
	var children []arrow.ArrayData
	var dictionary arrow.ArrayData
	switch t := t.(type) {
	case *arrow.NullType:
		nulls = rows
	case *arrow.StringType:
		text := g.noise(g.IntN(3))
		offsets := []int32{int32(len(text))}
		for range slots {
			text = append(text, someTexts[g.IntN(len(someTexts))]...)
			offsets = append(offsets, int32(len(text)))
		}
		add(arrow.GetBytes(offsets))
		add(text)
	case *arrow.ListType:
		offsets := []int32{g.Int32N(3)}
		for i := range slots {
			offsets = append(offsets, offsets[i]+g.Int32N(3))
		}
		add(arrow.GetBytes(offsets))
		children = append(children, g.array(t.Elem(), int(offsets[slots])))
	case *arrow.FixedSizeListType:
		children = append(children, g.array(t.Elem(), slots*int(t.Len())))
	case *arrow.StructType:
		for _, field := range t.Fields() {
			children = append(children, g.array(field.Type, slots))
		}
	case *arrow.RunEndEncodedType:
		ends := []int32{0}
		for end := int32(0); int(end) < slots; ends = append(ends, end) {
			end += 1 + g.Int32N(5)
		}
		buffer := g.buffer(arrow.GetBytes(ends))
		defer buffer.Release()
		children = append(children,
			array.NewData(int32Type, len(ends)-1, []*memory.Buffer{nil, buffer}, nil, 0, 1), g.array(t.Encoded(), len(ends)-1))
	case *arrow.DictionaryType:
		dictionary = g.dictionary(t)
		codes := make([]int32, slots)
		for i := range codes {
			if codes[i] = g.Int32N(int32(dictionary.Len())); buffers[0] != nil && !bitutil.BitIsSet(buffers[0].Bytes(), i) {
				codes[i] = 1000
			}
		}
		add(arrow.GetBytes(codes))
	case *arrow.Float32Type, *arrow.Float64Type:
		var values []byte
		for range slots {
			if x := someFloats[g.IntN(len(someFloats))]; t.ID() == arrow.FLOAT32 {
				values = binary.NativeEndian.AppendUint32(values, math.Float32bits(float32(x)))
			} else {
				values = binary.NativeEndian.AppendUint64(values, math.Float64bits(x))
			}
		}
		add(values)
	case arrow.FixedWidthDataType:
		add(g.noise((slots*t.BitWidth() + 7) / 8))
	}
	data := array.NewData(t, rows, buffers, children, nulls, offset)
	if dictionary != nil {
		data.SetDictionary(dictionary)
	}
	for _, buffer := range buffers {
		if buffer != nil {
			buffer.Release()
		}
	}
	for _, child := range children {
		child.Release()
	}
	return data
}

func (g *generator) dictionary(t *arrow.DictionaryType) arrow.ArrayData {
	if old := g.dictionaries[t]; old == nil || g.IntN(2) == 0 {
		if old != nil {
			old.Release()
		}
		g.dictionaries[t] = g.array(t.ValueType, 1+g.IntN(4))
	}
	return g.dictionaries[t]
}

// A float is compared by its bits at its own width; a timestamp has two spellings.
type (
	floatValue struct {
		text  string
		width int
	}
	timeValue int64
)

func newFloat(x float64, width int) floatValue {
	return floatValue{strconv.FormatFloat(x, 'g', -1, width), width}
}

// valueOf reads a value through Arrow's own accessors.
func valueOf(a arrow.Array, row int) any {
	if a.DataType().ID() == arrow.NULL || a.IsNull(row) {
		return nil
	}
	switch a := a.(type) {
	case *array.Dictionary:
		return valueOf(a.Dictionary(), a.GetValueIndex(row))
	case *array.RunEndEncoded:
		run, ends := 0, a.RunEndsArr().(*array.Int32)
		for int(ends.Value(run)) <= a.Offset()+row {
			run++
		}
		return valueOf(a.Values(), run)
	case *array.Struct:
		members := map[string]any{}
		for i, field := range a.DataType().(*arrow.StructType).Fields() {
			members[field.Name] = valueOf(a.Field(i), row)
		}
		return members
	case array.ListLike:
		items := []any{}
		for from, to := a.ValueOffsets(row); from < to; from++ {
			items = append(items, valueOf(a.ListValues(), int(from)))
		}
		return items
	case *array.Boolean:
		return a.Value(row)
	case *array.String:
		return a.Value(row)
	case *array.FixedSizeBinary:
		return base64.StdEncoding.EncodeToString(a.Value(row))
	case *array.Float32:
		return newFloat(float64(a.Value(row)), 32)
	case *array.Float64:
		return newFloat(a.Value(row), 64)
	case *array.Timestamp:
		return timeValue(a.Value(row))
	case *array.Duration:
		return json.Number(fmt.Sprint(int64(a.Value(row))))
	}
	return json.Number(a.ValueStr(row))
}

func rowsOf(records ...arrow.Record) []any {
	rows := []any{}
	for _, record := range records {
		for row := range int(record.NumRows()) {
			values := map[string]any{}
			for i, column := range record.Columns() {
				values[record.ColumnName(i)] = valueOf(column, row)
			}
			rows = append(rows, values)
		}
	}
	return rows
}
