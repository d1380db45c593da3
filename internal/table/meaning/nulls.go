package meaning

import (
	"cmp"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/read/arrays"
)

// nulling returns a step that makes nulls of the values whose bits hide clears.
func nulling(hide func(valid []byte, data *array.Data), bound func(zonemap.Stats) zonemap.Stats) step {
	return step{bound: bound, apply: func(b Batch, data *array.Data) (*array.Data, error) {
		result := retyped(data, data.DataType())
		addNulls(b.Memory, result, func(valid []byte) { hide(valid, data) })
		return result, nil
	}}
}

// addNulls lets hide clear validity bits of a new, unshared array.
func addNulls(mem memory.Allocator, data *array.Data, hide func(valid []byte)) {
	buffer, valid := arrays.NewBuffer[byte](mem, (data.Len()+7)/8)
	if copy(valid, arrays.Bytes(data, 0)) == 0 {
		memory.Set(valid, 0xff)
	}
	hide(valid)
	arrays.SetValidity(data, buffer)
}

// nullAt makes nulls at some places of a new, unshared array.
func nullAt(mem memory.Allocator, data *array.Data, places []int) {
	if len(places) > 0 {
		addNulls(mem, data, func(valid []byte) {
			for _, i := range places {
				bitutil.ClearBit(valid, i)
			}
		})
	}
}

// nullNumbers returns the step for numbers that stand for null.
func nullNumbers[T number](marks ...T) step {
	return nulling(func(valid []byte, data *array.Data) {
		for _, mark := range marks {
			clearEqual(valid, arrays.Values[T](data), mark)
		}
	}, func(s zonemap.Stats) zonemap.Stats {
		for _, mark := range marks {
			switch {
			case arrow.IsSignedInteger(s.Type):
				s = nullWithin(s, s.Ints, int64(mark))
			case arrow.IsUnsignedInteger(s.Type):
				s = nullWithin(s, s.Uints, uint64(mark))
			default:
				s = nullWithin(s, s.Floats, float64(mark))
			}
		}
		return s
	})
}

// clearEqual takes eight values at a time without a branch, since nulls come in no order.
func clearEqual[T number](valid []byte, values []T, mark T) {
	done := clearEqualVector(valid, values, mark)
	valid, values = valid[done/8:], values[done:]
	whole := len(values) / 8
	for i := range valid[:whole] {
		v := (*[8]T)(values[8*i:])
		valid[i] &= bit(v[0] != mark) | bit(v[1] != mark)<<1 | bit(v[2] != mark)<<2 | bit(v[3] != mark)<<3 |
			bit(v[4] != mark)<<4 | bit(v[5] != mark)<<5 | bit(v[6] != mark)<<6 | bit(v[7] != mark)<<7
	}
	for i, v := range values[8*whole:] {
		valid[whole] &^= bit(v == mark) << i
	}
}

func bit(set bool) byte {
	if set {
		return 1
	}
	return 0
}

// nullTexts returns the step for texts, or names of an enum, that stand for null.
func nullTexts(marks ...string) step {
	return nulling(func(valid []byte, data *array.Data) {
		if data.DataType().ID() == arrow.STRING {
			eachMarked(data, marks, func(i int) { bitutil.ClearBit(valid, i) })
			return
		}
		eachMarked(data.Dictionary(), marks, func(code int) { clearEqual(valid, arrays.Values[int32](data), int32(code)) })
	}, func(s zonemap.Stats) zonemap.Stats {
		for _, mark := range marks {
			s = nullWithin(s, s.Texts, mark)
		}
		return s
	})
}

func eachMarked(data arrow.ArrayData, marks []string, visit func(i int)) {
	texts := array.NewStringData(data)
	defer texts.Release()
	for i := range texts.Len() {
		if slices.Contains(marks, texts.Value(i)) {
			visit(i)
		}
	}
}

// nullWithin notes that the blocks whose bounds take in a mark may have nulls.
func nullWithin[T cmp.Ordered](s zonemap.Stats, bounds zonemap.Bounds[T], mark T) zonemap.Stats {
	return nullIf(s, func(i int) bool { return bounds.Min[i] <= mark && mark <= bounds.Max[i] })
}

func nullIf(s zonemap.Stats, may func(block int) bool) zonemap.Stats {
	nulls := make([]bool, s.Blocks())
	for i := range nulls {
		nulls[i] = may(i) || s.MayBeNull != nil && s.MayBeNull[i]
	}
	s.MayBeNull = nulls
	return s
}
