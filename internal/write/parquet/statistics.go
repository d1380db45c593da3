package parquet

import (
	"bytes"
	"math"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/parquet-go/parquet-go/format"
)

// maxBoundBytes keeps long values out of the footer.
const maxBoundBytes = 128

// bounds returns a lower and an upper bound of v in the order of the leaf's
// type, as the footer holds them, or nils if it has none to give.
func bounds(v values, leaf *node) (lower, upper []byte) {
	if v.len() == 0 || leaf.field.Type.ID() == arrow.DECIMAL128 {
		return nil, nil
	}
	switch unsigned := arrow.IsUnsignedInteger(leaf.field.Type.ID()); {
	case leaf.physical == format.Boolean:
		return integerBounds[uint8](v.data)
	case leaf.physical == format.Int32 && unsigned:
		return integerBounds[uint32](v.data)
	case leaf.physical == format.Int32:
		return integerBounds[int32](v.data)
	case leaf.physical == format.Int64 && unsigned:
		return integerBounds[uint64](v.data)
	case leaf.physical == format.Int64:
		return integerBounds[int64](v.data)
	case leaf.physical == format.Float:
		return floatBounds[float32](v.data)
	case leaf.physical == format.Double:
		return floatBounds[float64](v.data)
	case v.width > maxBoundBytes:
		// A shortened value would not be of the column's type.
		return nil, nil
	}
	return byteBounds(v)
}

func integerBounds[T uint8 | int32 | uint32 | int64 | uint64](data []byte) (lower, upper []byte) {
	numbers := arrow.GetData[T](data)
	least, most := numbers[0], numbers[0]
	for _, x := range numbers {
		least, most = min(least, x), max(most, x)
	}
	return arrow.GetBytes([]T{least}), arrow.GetBytes([]T{most})
}

// floatBounds gives no bounds if there is a NaN. They may not include it, and
// readers that sort NaN above all numbers would then skip rows that match.
func floatBounds[T float32 | float64](data []byte) (lower, upper []byte) {
	numbers := arrow.GetData[T](data)
	least, most := numbers[0], numbers[0]
	for _, x := range numbers {
		switch {
		case x >= least && x <= most:
		case x < least:
			least = x
		case x > most:
			most = x
		default:
			return nil, nil
		}
	}
	// The format wants a bound of zero to cover both zeros.
	if least == 0 {
		least = T(math.Copysign(0, -1))
	}
	if most == 0 {
		most = 0
	}
	return arrow.GetBytes([]T{least}), arrow.GetBytes([]T{most})
}

func byteBounds(v values) (lower, upper []byte) {
	lower, upper = v.at(0), v.at(0)
	for i := range v.len() {
		if value := v.at(i); bytes.Compare(value, upper) > 0 {
			upper = value
		} else if bytes.Compare(value, lower) < 0 {
			lower = value
		}
	}
	// An empty bound must not be nil, which means that there is none.
	lower = append([]byte{}, shorten(lower)...)
	if len(upper) <= maxBoundBytes {
		return lower, append([]byte{}, upper...)
	}
	if upper = successor(shorten(upper)); upper == nil {
		return nil, nil
	}
	return lower, upper
}

// shorten cuts text to maxBoundBytes, between characters.
func shorten(text []byte) []byte {
	if len(text) <= maxBoundBytes {
		return text
	}
	end := maxBoundBytes
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end]
}

// successor returns text that sorts after all that starts with prefix, or nil.
func successor(prefix []byte) []byte {
	for len(prefix) > 0 {
		last, size := utf8.DecodeLastRune(prefix)
		prefix = prefix[:len(prefix)-size]
		if last != utf8.RuneError && utf8.ValidRune(last+1) {
			return utf8.AppendRune(bytes.Clone(prefix), last+1)
		}
	}
	return nil
}
