package zonemap

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var types = arrow.PrimitiveTypes

func arrayOf[T any](t testing.TB, typ arrow.DataType, values ...T) arrow.Array {
	b := array.NewBuilder(memory.DefaultAllocator, typ)
	for _, v := range values {
		require.NoError(t, b.AppendValueFromString(fmt.Sprint(v)))
	}
	return b.NewArray()
}

func statsOf(values arrow.Array, blockRows int64) *Stats {
	b := NewBuilder(values.DataType(), blockRows)
	b.Append(values)
	return b.Finish()
}

// checkAgainstLoop builds random columns of choices in random batches.
func checkAgainstLoop[T int64 | uint64 | float64 | string](t *testing.T, typ arrow.DataType, bounds func(*Stats) Bounds[T], choices ...T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		values := make([]T, r.IntN(40))
		for i := range values {
			values[i] = choices[r.IntN(len(choices))]
		}
		whole, blockRows := arrayOf(t, typ, values...), 1+r.IntN(6)
		b := NewBuilder(typ, int64(blockRows))
		for lo := 0; lo < len(values); {
			hi := min(lo+r.IntN(15), len(values))
			b.Append(array.NewSlice(whole, int64(lo), int64(hi)))
			lo = hi
		}
		s := b.Finish()
		require.True(t, s.Describes(typ, int64(len(values))))

		blocks := slices.Collect(slices.Chunk(values, blockRows))
		require.Len(t, bounds(s).Min, len(blocks))
		for i, block := range blocks {
			ordered := slices.DeleteFunc(slices.Clone(block), func(v T) bool { return fmt.Sprint(v) == "NaN" })
			if arrow.IsFloating(typ.ID()) {
				require.EqualValues(t, len(block)-len(ordered), s.NaNs[i])
			}
			if len(ordered) > 0 {
				require.Equal(t, slices.Min(ordered), bounds(s).Min[i])
				require.Equal(t, slices.Max(ordered), bounds(s).Max[i])
			}
		}
		_, decoded, err := unmarshal(marshal(stamp, map[string]*Stats{"/x": s}))
		require.NoError(t, err)
		require.Equal(t, s, decoded["/x"])
	}
}

func TestBuilderAgreesWithALoop(t *testing.T) {
	for i, typ := range []arrow.DataType{types.Int8, types.Int16, types.Int32, types.Int64} {
		most := int64(math.MaxInt64) >> (64 - 8<<i)
		checkAgainstLoop(t, typ, func(s *Stats) Bounds[int64] { return s.Ints }, -most-1, -1, 0, 5, most-1, most)
	}
	for i, typ := range []arrow.DataType{types.Uint8, types.Uint16, types.Uint32, types.Uint64} {
		most := uint64(math.MaxUint64) >> (64 - 8<<i)
		checkAgainstLoop(t, typ, func(s *Stats) Bounds[uint64] { return s.Uints }, 0, 5, most/2, most-1, most)
	}
	for _, typ := range []arrow.DataType{types.Float32, types.Float64} {
		checkAgainstLoop(t, typ, func(s *Stats) Bounds[float64] { return s.Floats },
			math.NaN(), math.NaN(), math.Inf(1), math.Inf(-1), math.Copysign(0, -1), 0, 1.5, -2)
	}
	checkAgainstLoop(t, arrow.BinaryTypes.String, func(s *Stats) Bounds[string] { return s.Texts }, "", "a", "ab", "B", "é")
}

func TestLongTextStaysWithinItsBounds(t *testing.T) {
	k, high := strings.Repeat("k", 63), strings.Repeat("\xff", 70)
	s := statsOf(arrayOf(t, arrow.BinaryTypes.String, k+"a", k+"az", k+"é", k+"\xffaz", high), 1)
	assert.Equal(t, []string{k + "a", k + "a", k + "\xc3", k + "\xff", high[:64]}, s.Texts.Min)
	assert.Equal(t, []string{k + "a", k + "b", k + "\xc4", k + "\xffb", high}, s.Texts.Max)
}

func TestBuilderCopiesText(t *testing.T) {
	values := arrayOf(t, arrow.BinaryTypes.String, "a", "b")
	s := statsOf(values, 2)
	clear(values.(*array.String).ValueBytes())
	assert.Equal(t, Bounds[string]{[]string{"a"}, []string{"b"}}, s.Texts)
}

func TestColumnsWithoutStatistics(t *testing.T) {
	assert.False(t, Indexable(arrow.FixedWidthTypes.Boolean))
	assert.Nil(t, statsOf(arrayOf(t, arrow.FixedWidthTypes.Boolean, true), 1))
	assert.Nil(t, statsOf(arrayOf(t, types.Int8, "1", array.NullValueStr), 1))

	s := statsOf(arrayOf(t, types.Int8, 1, 2), 1)
	assert.False(t, s.Describes(types.Int8, 3))
	assert.False(t, s.Describes(types.Uint8, 2))
	assert.False(t, (*Stats)(nil).Describes(types.Int8, 0))
}
