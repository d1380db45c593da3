package where

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// vector is chosen values of an array, in the slice of their domain. Texts
// refer to the array's memory. The value of a null means nothing.
type vector struct {
	valid  bitmap
	ints   []int64
	uints  []uint64
	floats []float64
	texts  []string
}

// nullPosition stands for a null among the positions to gather.
const nullPosition = -1

func firstPositions(n int) []int {
	positions := make([]int, n)
	for i := range positions {
		positions[i] = i
	}
	return positions
}

// splitDictionary returns the parts of a dictionary with int32 codes, and nil
// for any other array.
func splitDictionary(values arrow.Array) (codes []int32, entries arrow.Array) {
	if dictionary, ok := values.(*array.Dictionary); ok {
		if indices, ok := dictionary.Indices().(*array.Int32); ok {
			return indices.Int32Values(), dictionary.Dictionary()
		}
	}
	return nil, nil
}

// gather makes v the values at positions, reusing its memory.
func (v *vector) gather(values arrow.Array, positions []int) {
	if values.NullN() > 0 {
		positions = slices.Clone(positions)
		for i, at := range positions {
			if at != nullPosition && values.IsNull(at) {
				positions[i] = nullPosition
			}
		}
	}
	if codes, entries := splitDictionary(values); entries != nil {
		positions = slices.Clone(positions)
		for i, at := range positions {
			if at != nullPosition {
				positions[i] = int(codes[at])
			}
		}
		v.gather(entries, positions)
		return
	}

	v.valid = resize(v.valid, (len(positions)+63)/64)
	v.valid.fill(true)
	for i, at := range positions {
		if at == nullPosition {
			v.valid[i>>6] &^= 1 << (i & 63)
		}
	}
	v.widen(values, positions)
}

func (v *vector) widen(values arrow.Array, positions []int) {
	switch a := values.(type) {
	case *array.Int8:
		v.ints = pick(v.ints, a.Int8Values(), positions)
	case *array.Int16:
		v.ints = pick(v.ints, a.Int16Values(), positions)
	case *array.Int32:
		v.ints = pick(v.ints, a.Int32Values(), positions)
	case *array.Int64:
		v.ints = pick(v.ints, a.Int64Values(), positions)
	case *array.Timestamp:
		v.ints = pick(v.ints, a.TimestampValues(), positions)
	case *array.Duration:
		v.ints = pick(v.ints, a.DurationValues(), positions)
	case *array.Uint8:
		v.uints = pick(v.uints, a.Uint8Values(), positions)
	case *array.Uint16:
		v.uints = pick(v.uints, a.Uint16Values(), positions)
	case *array.Uint32:
		v.uints = pick(v.uints, a.Uint32Values(), positions)
	case *array.Uint64:
		v.uints = pick(v.uints, a.Uint64Values(), positions)
	case *array.Float32:
		v.floats = pick(v.floats, a.Float32Values(), positions)
	case *array.Float64:
		v.floats = pick(v.floats, a.Float64Values(), positions)
	case *array.Boolean:
		v.uints = resize(v.uints, len(positions))
		for i, at := range positions {
			v.uints[i] = bit(at != nullPosition && a.Value(at))
		}
	case *array.String:
		v.texts = resize(v.texts, len(positions))
		for i, at := range positions {
			if at != nullPosition {
				v.texts[i] = a.Value(at)
			}
		}
	}
}

func resize[S ~[]T, T any](s S, n int) S { return slices.Grow(s[:0], n)[:n] }

func pick[T narrow, W wide](dst []W, values []T, positions []int) []W {
	dst = resize(dst, len(positions))
	for i, at := range positions {
		if at != nullPosition {
			dst[i] = W(values[at])
		}
	}
	return dst
}
