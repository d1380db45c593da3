package meaning

import (
	"math"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/read/arrays"
)

// unsignedRule is for netCDF's classic model, which has only signed integers.
var unsignedRule = rule{readUnsigned, []string{"_Unsigned"}}

var unsignedTypes = map[arrow.Type]arrow.DataType{
	arrow.INT8: arrow.PrimitiveTypes.Uint8, arrow.INT16: arrow.PrimitiveTypes.Uint16,
	arrow.INT32: arrow.PrimitiveTypes.Uint32, arrow.INT64: arrow.PrimitiveTypes.Uint64,
}

func readUnsigned(r *reading) error {
	a, unsigned := r.get("_Unsigned"), unsignedTypes[r.value.ID()]
	switch text := strings.ToLower(a.text()); {
	case a.absent() || !r.quantity():
	case unsigned == nil || text == "false":
		r.applies(false, a.name)
	case text == "true":
		r.applies(true, a.name)
		r.add(step{
			gives: unsigned,
			apply: func(_ Batch, data *array.Data) (*array.Data, error) { return retyped(data, unsigned), nil },
			bound: func(s zonemap.Stats) zonemap.Stats { return boundUnsigned(s, unsigned) },
		})
	default:
		return a.errorf(`but "true" or "false" is needed`)
	}
	return nil
}

func largestOf(unsigned arrow.DataType) uint64 {
	return math.MaxUint64 >> (64 - 8*arrays.RowBytes(unsigned))
}

func boundUnsigned(s zonemap.Stats, unsigned arrow.DataType) zonemap.Stats {
	signed, largest := s.Ints, largestOf(unsigned)
	s.Type, s.Uints = unsigned.ID(), newBounds[uint64](s)
	for i, least := range signed.Min {
		lo, hi := uint64(least)&largest, uint64(signed.Max[i])&largest
		if least < 0 && signed.Max[i] >= 0 {
			lo, hi = 0, largest
		}
		s.Uints.Min[i], s.Uints.Max[i] = lo, hi
	}
	return s
}
