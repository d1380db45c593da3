package where

import (
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// wide is the types that numbers are compared as.
type wide interface{ int64 | uint64 | float64 }

// narrow is the types that numbers are stored as.
type narrow interface {
	arrow.IntType | arrow.UintType | float32 | float64
}

// testValues overwrites out with whether each of the first n values is in set.
// It takes no notice of nulls.
func testValues(out bitmap, set valueSet, values arrow.Array, n int) {
	switch a := values.(type) {
	case *array.Int8:
		testNumbers(out, set.(*cutSet[int64]), a.Int8Values()[:n])
	case *array.Int16:
		testNumbers(out, set.(*cutSet[int64]), a.Int16Values()[:n])
	case *array.Int32:
		testNumbers(out, set.(*cutSet[int64]), a.Int32Values()[:n])
	case *array.Int64, *array.Timestamp, *array.Duration:
		testNumbers(out, set.(*cutSet[int64]), arrow.GetValues[int64](a.Data(), 1)[:n])
	case *array.Uint8:
		testNumbers(out, set.(*cutSet[uint64]), a.Uint8Values()[:n])
	case *array.Uint16:
		testNumbers(out, set.(*cutSet[uint64]), a.Uint16Values()[:n])
	case *array.Uint32:
		testNumbers(out, set.(*cutSet[uint64]), a.Uint32Values()[:n])
	case *array.Uint64:
		testNumbers(out, set.(*cutSet[uint64]), a.Uint64Values()[:n])
	case *array.Float32:
		testNumbers(out, set.(*cutSet[float64]), a.Float32Values()[:n])
	case *array.Float64:
		testNumbers(out, set.(*cutSet[float64]), a.Float64Values()[:n])
	case *array.Boolean:
		truths := set.(*cutSet[uint64])
		out.fill(truths.contains(1))
		out.overwrite(copyBitmap(a.Data().Buffers()[1].Bytes(), a.Data().Offset(), n), truths.contains(0))
	case *array.String:
		testTexts(out, set.(*cutSet[string]), a, n)
	}
}

// testVector is testValues for gathered values.
func testVector(out bitmap, set valueSet, v *vector) {
	switch set := set.(type) {
	case *cutSet[int64]:
		testNumbers(out, set, v.ints)
	case *cutSet[uint64]:
		testNumbers(out, set, v.uints)
	case *cutSet[float64]:
		testNumbers(out, set, v.floats)
	case *cutSet[string]:
		clear(out)
		for i, text := range v.texts {
			out.mark(i, set.contains(text))
		}
	}
}

func testNumbers[T narrow, W wide](out bitmap, set *cutSet[W], values []T) {
	for w := 0; len(values) > 0; w++ {
		group := values[:min(64, len(values))]
		values = values[len(group):]
		var word uint64
		switch len(set.cuts) {
		case 1:
			word = reaching(group, set.cuts[0])
		case 2:
			word = between(group, set.cuts[0], set.cuts[1])
		default:
			for i, v := range group {
				word |= uint64(rank(set.cuts, W(v))&1) << (i & 63)
			}
		}
		// NaN reaches no cut, so has been taken for one of the lowest values.
		if set.nan != set.lowest {
			for i, v := range group {
				word |= bit(math.IsNaN(float64(v))) << (i & 63)
			}
		}
		out[w] = word ^ allBits(set.lowest)
	}
}

// reaching returns a bit for each of up to 64 values, set unless it is below cut or NaN.
func reaching[T narrow, W wide](group []T, cut W) (word uint64) {
	for i := len(group) - 1; i >= 0; i-- {
		word = word<<1 + bit(W(group[i]) >= cut)
	}
	return word
}

// between returns a bit for each of up to 64 values, set if it is in [lo, hi).
func between[T narrow, W wide](group []T, lo, hi W) (word uint64) {
	for i := len(group) - 1; i >= 0; i-- {
		v := W(group[i])
		word = word<<1 + (bit(v >= lo) ^ bit(v >= hi))
	}
	return word
}

func testTexts(out bitmap, set *cutSet[string], values *array.String, n int) {
	clear(out)
	// = and != can mostly be settled by length.
	if len(set.cuts) == 2 && set.cuts[1] == nextText(set.cuts[0]) {
		for i := range n {
			out.mark(i, (values.Value(i) == set.cuts[0]) != set.lowest)
		}
		return
	}
	for i := range n {
		out.mark(i, set.contains(values.Value(i)))
	}
}
