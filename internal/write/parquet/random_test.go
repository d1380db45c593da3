package parquet

import (
	"encoding/base64"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"
)

var leafTypes = []arrow.DataType{
	arrow.Null, arrow.FixedWidthTypes.Boolean, arrow.BinaryTypes.String,
	arrow.PrimitiveTypes.Int8, arrow.PrimitiveTypes.Int16, arrow.PrimitiveTypes.Int32, arrow.PrimitiveTypes.Int64,
	arrow.PrimitiveTypes.Uint8, arrow.PrimitiveTypes.Uint16, arrow.PrimitiveTypes.Uint32, arrow.PrimitiveTypes.Uint64,
	arrow.PrimitiveTypes.Float32, arrow.PrimitiveTypes.Float64, arrow.FixedWidthTypes.Duration_us,
	&arrow.FixedSizeBinaryType{ByteWidth: 3}, &arrow.FixedSizeBinaryType{ByteWidth: 8},
	&arrow.TimestampType{Unit: arrow.Second}, &arrow.TimestampType{Unit: arrow.Millisecond},
	&arrow.TimestampType{Unit: arrow.Microsecond}, &arrow.TimestampType{Unit: arrow.Nanosecond},
}

func dictionaryOf(t arrow.DataType) arrow.DataType {
	return &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int32, ValueType: t}
}

func runsOf(t arrow.DataType) arrow.DataType {
	return arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, t)
}

// A generator makes arrays together with the values that query should return
// for them. Every array is a slice, and has leftovers under its nulls.
type generator struct {
	*rand.Rand
	mem memory.Allocator
}

func (g generator) dataType(depth int) arrow.DataType {
	if depth == 0 {
		return leafTypes[g.IntN(len(leafTypes))]
	}
	inner := g.dataType(depth - 1)
	switch g.IntN(5) {
	case 0:
		return arrow.ListOf(inner)
	case 1:
		return arrow.FixedSizeListOf(1+g.Int32N(3), inner)
	case 2:
		return dictionaryOf(inner)
	case 3:
		return runsOf(inner)
	}
	return arrow.StructOf(
		arrow.Field{Name: "z", Type: inner, Nullable: true},
		arrow.Field{Name: "a.b", Type: g.dataType(g.IntN(depth))})
}

func (g generator) buffer(content []byte) *memory.Buffer {
	b := memory.NewResizableBuffer(g.mem)
	b.Resize(len(content))
	copy(b.Bytes(), content)
	return b
}

// array returns n random values of type t.
func (g generator) array(t arrow.DataType, n int) (*array.Data, []any) {
	offset := g.IntN(3) * g.IntN(7)
	want := make([]any, offset+n+g.IntN(2))
	contents, children := g.fill(t, want)

	buffers, nulls := []*memory.Buffer{nil}, 0
	if share := []float64{0, 0, 0, 0, 0.02, 0.3, 0.3, 1}[g.IntN(8)]; t.ID() == arrow.NULL {
		nulls = n
	} else if share > 0 && t.ID() != arrow.RUN_END_ENCODED {
		validity := make([]byte, len(want)/8+1)
		for i := range want {
			if g.Float64() >= share {
				bitutil.SetBit(validity, i)
			} else {
				want[i] = nil
			}
		}
		buffers[0], nulls = g.buffer(validity), array.UnknownNullCount
		defer buffers[0].Release()
	}
	for _, content := range contents {
		b := g.buffer(content)
		defer b.Release()
		buffers = append(buffers, b)
	}
	for _, child := range children {
		defer child.Release()
	}
	if t.ID() == arrow.DICTIONARY {
		return array.NewDataWithDictionary(t, n, buffers, nulls, offset, children[0].(*array.Data)), want[offset:][:n]
	}
	return array.NewData(t, n, buffers, children, nulls, offset), want[offset:][:n]
}

// fill sets want, and returns the buffers and children that hold its values.
func (g generator) fill(t arrow.DataType, want []any) (buffers [][]byte, children []arrow.ArrayData) {
	child := func(t arrow.DataType, n int) []any {
		data, values := g.array(t, n)
		children = append(children, data)
		return values
	}
	switch t := t.(type) {
	case *arrow.NullType:
	case *arrow.StructType:
		for i := range want {
			want[i] = map[string]any{}
		}
		for _, field := range t.Fields() {
			for i, value := range child(field.Type, len(want)) {
				want[i].(map[string]any)[field.Name] = value
			}
		}
	case *arrow.FixedSizeListType:
		size := int(t.Len())
		items := child(t.Elem(), size*len(want))
		for i := range want {
			want[i] = items[i*size:][:size]
		}
	case *arrow.ListType:
		offsets := []int32{g.Int32N(3)}
		for i := range want {
			offsets = append(offsets, offsets[i]+g.Int32N(4))
		}
		items := child(t.Elem(), int(offsets[len(want)]))
		for i := range want {
			want[i] = items[offsets[i]:offsets[i+1]]
		}
		buffers = [][]byte{arrow.GetBytes(offsets)}
	case *arrow.DictionaryType:
		entries, codes := child(t.ValueType, 1+g.IntN(9)), make([]int32, len(want))
		for i := range want {
			codes[i] = g.Int32N(int32(len(entries)))
			want[i] = entries[codes[i]]
		}
		buffers = [][]byte{arrow.GetBytes(codes)}
	case *arrow.RunEndEncodedType:
		ends := []int32{-1} // sliced away
		for end := 0; end < len(want); {
			end += 1 + g.IntN(20)
			ends = append(ends, int32(end))
		}
		b := g.buffer(arrow.GetBytes(ends))
		defer b.Release()
		children = append(children, array.NewData(t.RunEnds(), len(ends)-1, []*memory.Buffer{nil, b}, nil, 0, 1))
		values, run := child(t.Encoded(), len(ends)-1), 0
		for i := range want {
			if i == int(ends[run+1]) {
				run++
			}
			want[i] = values[run]
		}
	default:
		buffers = g.fillLeaf(t, want)
	}
	return buffers, children
}

// pattern returns a source of noise, of a few values, of runs or of rising numbers.
func (g generator) pattern() func() uint64 {
	last := g.Uint64()
	edges := []uint64{0, 1, 1 << 7, 1 << 15, 1 << 31, 1 << 63, 1<<63 - 1, math.MaxUint64, 0x7ff << 52, 0xff8 << 20}
	return []func() uint64{
		g.Uint64,
		func() uint64 { return edges[g.IntN(len(edges))] },
		func() uint64 { last += g.Uint64N(9); return last },
		func() uint64 { last += g.Uint64N(50) / 49; return last },
	}[g.IntN(4)]
}

func (g generator) fillLeaf(t arrow.DataType, want []any) [][]byte {
	next := g.pattern()
	var data []byte
	switch t.ID() {
	case arrow.BOOL:
		data = make([]byte, len(want)/8+1)
		for i := range want {
			want[i] = next()%2 == 1
			bitutil.SetBitTo(data, i, want[i].(bool))
		}
	case arrow.STRING:
		offsets := []int32{0}
		for i := range want {
			x := next()
			text := strings.Repeat(fmt.Sprint("é", x%1000), []int{0, 1, 1, 1, 1, 2, 40}[x%7])
			want[i], data = text, append(data, text...)
			offsets = append(offsets, int32(len(data)))
		}
		return [][]byte{arrow.GetBytes(offsets), data}
	default:
		width := t.(arrow.FixedWidthDataType).BitWidth() / 8
		for i := range want {
			x := next()
			if timestamp, ok := t.(*arrow.TimestampType); ok {
				x = uint64(int64(x) % (1e18 / int64(timestamp.Unit.Multiplier())))
			}
			raw := arrow.GetBytes([]uint64{x})[:width]
			want[i], data = fixedValue(t, x, raw), append(data, raw...)
		}
	}
	return [][]byte{data}
}

// fixedValue returns what query gives for the low bytes of x, which are raw.
func fixedValue(t arrow.DataType, x uint64, raw []byte) any {
	unused := 64 - 8*len(raw)
	switch t := t.(type) {
	case *arrow.FixedSizeBinaryType:
		return base64.StdEncoding.EncodeToString(raw)
	case *arrow.Float32Type:
		return floatText(float64(math.Float32frombits(uint32(x))))
	case *arrow.Float64Type:
		return floatText(math.Float64frombits(x))
	case *arrow.TimestampType:
		return time.Unix(0, int64(x)*int64(t.Unit.Multiplier())).UTC().Format("2006-01-02 15:04:05.999999999")
	}
	if arrow.IsUnsignedInteger(t.ID()) {
		return fmt.Sprint(x << unused >> unused)
	}
	return fmt.Sprint(int64(x) << unused >> unused)
}
