package where

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/filter/zonemap"
)

// cell is a value as the naive evaluator sees it: nil, a string, a *big.Rat,
// or a float64 that is NaN or infinite. A boolean is 0 or 1.
type cell any

var (
	types    = arrow.PrimitiveTypes
	text     = arrow.BinaryTypes.String
	boolean  = arrow.FixedWidthTypes.Boolean
	enum     = dictionaryOf(text)
	allTypes = []arrow.DataType{
		types.Int8, types.Int16, types.Int32, types.Int64, types.Int64,
		types.Uint8, types.Uint16, types.Uint32, types.Uint64, types.Uint64,
		types.Float32, types.Float32, types.Float64, types.Float64,
		text, text, enum, boolean, arrow.Null,
		dictionaryOf(types.Float32), dictionaryOf(types.Uint64), dictionaryOf(types.Int16),
		arrow.FixedWidthTypes.Duration_ms, arrow.FixedWidthTypes.Timestamp_ns,
	}

	integerTexts = strings.Fields(`0 1 2 3 -1 -2 7 100 127 -128 255 1000 32767 -32768 65535 16777216 16777217
		2147483647 -2147483648 4294967295 9007199254740992 9007199254740993 -9007199254740993
		9223372036854775806 9223372036854775807 -9223372036854775807 -9223372036854775808
		9223372036854775808 18446744073709551614 18446744073709551615`)
	numberTexts = append(strings.Fields(`-0 -0.0 0.1 2.5 -2.5 .5 -.5 3. 1e3 1E+2 25e-1 0.001e3 007 1e-45 -5e-324
		1e-400 -1e-400 1e39 1e400 -1e400 18446744073709551616 -9223372036854775809 9007199254740992.5
		-9223372036854775808.5 18446744073709551615.5 1.00000005960464477539062501 NaN inf -Infinity`), integerTexts...)
	long       = strings.Repeat("k", 64)
	textValues = []string{"", "a", "a\x00", "ab", "b", "B", "it's", "é", "\U0010FFFF", long, long + "a", long + "b", long[1:] + "l"}
)

func dictionaryOf(values arrow.DataType) arrow.DataType {
	return &arrow.DictionaryType{IndexType: types.Int32, ValueType: values}
}

func valueType(t arrow.DataType) arrow.DataType {
	if dictionary, ok := t.(*arrow.DictionaryType); ok {
		return dictionary.ValueType
	}
	return t
}

func oneOf[T any](r *rand.Rand, options ...T) T { return options[r.IntN(len(options))] }

func floatCell(v float64) cell {
	if exact := new(big.Rat).SetFloat64(v); exact != nil {
		return exact
	}
	return v
}

// numberCell gives the value of a literal next to a column of type t.
func numberCell(literal string, t arrow.Type) cell {
	exact, finite := new(big.Rat).SetString(literal)
	switch {
	case !finite:
		v, _ := strconv.ParseFloat(literal, 64)
		return v
	case t == arrow.FLOAT32:
		v, _ := exact.Float32()
		return floatCell(float64(v))
	case t == arrow.FLOAT64:
		v, _ := exact.Float64()
		return floatCell(v)
	}
	return exact
}

// appendRandom appends a value to b and returns it.
func appendRandom(r *rand.Rand, b array.Builder) cell {
	switch b := b.(type) {
	case *array.NullBuilder:
		b.AppendNull()
		return nil
	case *array.StringBuilder:
		v := oneOf(r, textValues...)
		b.Append(v)
		return v
	case *array.BooleanBuilder:
		v := r.Int64N(2)
		b.Append(v == 1)
		return big.NewRat(v, 1)
	case *array.Float32Builder:
		v, _ := strconv.ParseFloat(oneOf(r, "NaN", oneOf(r, numberTexts...), oneOf(r, numberTexts...)), 32)
		b.Append(float32(v))
		return floatCell(v)
	case *array.Float64Builder:
		v, _ := strconv.ParseFloat(oneOf(r, "NaN", oneOf(r, numberTexts...), oneOf(r, numberTexts...)), 64)
		b.Append(v)
		return floatCell(v)
	case *array.TimestampBuilder:
		v := oneOf[int64](r, 0, 1, -1, 1000, math.MaxInt64, math.MinInt64)
		b.Append(arrow.Timestamp(v))
		return big.NewRat(v, 1)
	case *array.DurationBuilder:
		v := oneOf[int64](r, 0, 2, -2, 1<<53+1)
		b.Append(arrow.Duration(v))
		return big.NewRat(v, 1)
	}
	bits := b.Type().(arrow.FixedWidthDataType).BitWidth()
	for {
		literal := oneOf(r, integerTexts...)
		_, err := strconv.ParseInt(literal, 10, bits)
		if arrow.IsUnsignedInteger(b.Type().ID()) {
			_, err = strconv.ParseUint(literal, 10, bits)
		}
		if err == nil && b.AppendValueFromString(literal) == nil {
			return numberCell(literal, arrow.INT64)
		}
	}
}

// randomArray returns a slice, at a random offset, of a longer array.
func randomArray(r *rand.Rand, t arrow.DataType, n int, nulls bool) (arrow.Array, []cell) {
	offset := r.IntN(12)
	cells := make([]cell, offset+n+3)
	var whole arrow.Array
	if dictionary, ok := t.(*arrow.DictionaryType); ok {
		entries, meanings := randomArray(r, dictionary.ValueType, oneOf(r, 1, 5, n+2), nulls)
		codes, valid := make([]int32, len(cells)), make([]bool, len(cells))
		for i := range cells {
			codes[i] = oneOf[int32](r, -1, 1<<30)
			if valid[i] = !nulls || r.IntN(5) > 0; valid[i] {
				codes[i] = r.Int32N(int32(len(meanings)))
				cells[i] = meanings[codes[i]]
			}
		}
		b := array.NewInt32Builder(memory.DefaultAllocator)
		b.AppendValues(codes, valid)
		whole = array.NewDictionaryArray(t, b.NewArray(), entries)
	} else {
		b := array.NewBuilder(memory.DefaultAllocator, t)
		for i := range cells {
			if nulls && r.IntN(5) == 0 {
				b.AppendNull()
			} else {
				cells[i] = appendRandom(r, b)
			}
		}
		whole = b.NewArray()
	}
	return array.NewSlice(whole, int64(offset), int64(offset+n)), cells[offset : offset+n]
}

// table has each column as an array, as cells and as facts.
type table struct {
	rows   int
	fields []arrow.Field
	arrays []arrow.Array
	cells  [][]cell
	facts  []Facts
}

func (tb *table) add(values arrow.Array, cells []cell, facts Facts) {
	name := fmt.Sprintf("c%d", len(tb.fields))
	tb.fields = append(tb.fields, arrow.Field{Name: name, Type: values.DataType(), Nullable: true})
	tb.arrays, tb.cells, tb.facts = append(tb.arrays, values), append(tb.cells, cells), append(tb.facts, facts)
}

func (tb *table) addRowNumber() {
	b := array.NewInt64Builder(memory.DefaultAllocator)
	var cells []cell
	for i := range int64(tb.rows) {
		b.Append(i)
		cells = append(cells, big.NewRat(i, 1))
	}
	tb.add(b.NewArray(), cells, Facts{RowNumber: true})
}

func (tb *table) addRegular(r *rand.Rand, t arrow.DataType) {
	nulls := r.IntN(3) == 0
	values, cells := randomArray(r, t, tb.rows, nulls)
	var facts Facts
	if !nulls && zonemap.Indexable(t) {
		b := zonemap.NewBuilder(t, oneOf[int64](r, 1, 2, 3, 50))
		b.Append(values)
		facts.Stats = b.Finish()
	}
	tb.add(values, cells, facts)
}

// addRuns adds runs that may be empty, stop short or pass the last row.
func (tb *table) addRuns(t *testing.T, r *rand.Rand, typ arrow.DataType) {
	runs := oneOf(r, 0, 1, 4, tb.rows)
	values, runCells := randomArray(r, typ, runs, r.IntN(2) == 0)
	ends := make([]int64, runs)
	for i := range ends {
		ends[i] = r.Int64N(int64(tb.rows + tb.rows/4 + 1))
	}
	slices.Sort(ends)
	if runs > 0 && r.IntN(4) == 0 {
		ends[runs-1] = math.MaxInt64
	}

	flat := array.NewBuilder(memory.DefaultAllocator, valueType(typ))
	cells := make([]cell, tb.rows)
	run := 0
	for row := range cells {
		for run < runs && ends[run] <= int64(row) {
			run++
		}
		if run < runs {
			cells[row] = runCells[run]
		}
		appendCell(t, flat, cells[row])
	}
	tb.add(flat.NewArray(), cells, Facts{Values: values, Ends: ends})
	tb.fields[len(tb.fields)-1].Type = typ
}

func appendCell(t *testing.T, b array.Builder, c cell) {
	literal := fmt.Sprint(c)
	switch v := c.(type) {
	case nil:
		b.AppendNull()
		return
	case *big.Rat:
		switch b := b.(type) {
		case *array.TimestampBuilder:
			b.Append(arrow.Timestamp(v.Num().Int64()))
			return
		case *array.DurationBuilder:
			b.Append(arrow.Duration(v.Num().Int64()))
			return
		}
		if literal = v.RatString(); !v.IsInt() {
			f, _ := v.Float64()
			literal = fmt.Sprint(f)
		}
	}
	require.NoError(t, b.AppendValueFromString(literal))
}

func randomTable(t *testing.T, r *rand.Rand, onlyRuns bool) *table {
	tb := &table{rows: oneOf(r, 0, 1, 9, 9, 30, 30, 63, 64, 65, 128, 130)}
	if r.IntN(40) == 0 {
		tb.rows = 2*pieceLen + 70
	}
	tb.addRowNumber()
	for range 4 {
		if typ := oneOf(r, allTypes...); onlyRuns || r.IntN(4) == 0 {
			tb.addRuns(t, r, typ)
		} else {
			tb.addRegular(r, typ)
		}
	}
	return tb
}
