package zonemap

import (
	"math"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// maxTextBytes is the length that text bounds are shortened to.
const maxTextBytes = 64

// Builder gathers the Stats of one column. It is not safe for concurrent use.
type Builder struct {
	stats  Stats
	spoilt bool // the column is not one that Stats can describe
}

// NewBuilder returns a builder for a column of an Indexable type, in blocks of
// blockRows rows (at least 1).
func NewBuilder(t arrow.DataType, blockRows int64) *Builder {
	return &Builder{stats: Stats{Type: t.ID(), BlockRows: max(blockRows, 1)}, spoilt: !Indexable(t)}
}

// Append adds the column's next rows, however many. It keeps no reference to
// their memory.
func (b *Builder) Append(values arrow.Array) {
	s := &b.stats
	b.spoilt = b.spoilt || values.DataType().ID() != s.Type || values.NullN() > 0
	if b.spoilt {
		return
	}
	for lo := 0; lo < values.Len(); {
		count := min(int64(values.Len()-lo), s.BlockRows-s.Rows%s.BlockRows)
		s.include(int(s.Rows/s.BlockRows), values, lo, lo+int(count))
		s.Rows += count
		lo += int(count)
	}
}

// Finish returns the statistics, after which b must not be used. It returns
// nil, rather than statistics that mislead, if the column had a null or was
// not of one Indexable type.
func (b *Builder) Finish() *Stats {
	if b.spoilt {
		return nil
	}
	return &b.stats
}

// include widens a block, which is the last or a new one, by values[lo:hi].
func (s *Stats) include(block int, values arrow.Array, lo, hi int) {
	switch a := values.(type) {
	case *array.Int8:
		includeIntegers(&s.Ints, block, a.Int8Values()[lo:hi])
	case *array.Int16:
		includeIntegers(&s.Ints, block, a.Int16Values()[lo:hi])
	case *array.Int32:
		includeIntegers(&s.Ints, block, a.Int32Values()[lo:hi])
	case *array.Int64:
		includeIntegers(&s.Ints, block, a.Int64Values()[lo:hi])
	case *array.Uint8:
		includeIntegers(&s.Uints, block, a.Uint8Values()[lo:hi])
	case *array.Uint16:
		includeIntegers(&s.Uints, block, a.Uint16Values()[lo:hi])
	case *array.Uint32:
		includeIntegers(&s.Uints, block, a.Uint32Values()[lo:hi])
	case *array.Uint64:
		includeIntegers(&s.Uints, block, a.Uint64Values()[lo:hi])
	case *array.Float32:
		includeFloats(s, block, a.Float32Values()[lo:hi])
	case *array.Float64:
		includeFloats(s, block, a.Float64Values()[lo:hi])
	case *array.String:
		least, most := a.Value(lo), a.Value(lo)
		for i := lo + 1; i < hi; i++ {
			least, most = min(least, a.Value(i)), max(most, a.Value(i))
		}
		s.Texts.widen(block, textBelow(least), textAbove(most))
	}
}

func (b *Bounds[T]) widen(block int, least, most T) {
	if block == len(b.Min) {
		b.Min, b.Max = append(b.Min, least), append(b.Max, most)
		return
	}
	b.Min[block], b.Max[block] = min(b.Min[block], least), max(b.Max[block], most)
}

func includeIntegers[T arrow.IntType | arrow.UintType, Wide int64 | uint64](b *Bounds[Wide], block int, values []T) {
	least, most := values[0], values[0]
	for _, v := range values {
		least, most = min(least, v), max(most, v)
	}
	b.widen(block, Wide(least), Wide(most))
}

func includeFloats[T float32 | float64](s *Stats, block int, values []T) {
	least, most := T(math.Inf(1)), T(math.Inf(-1))
	var nans int64
	for _, v := range values {
		if v < least {
			least = v
		}
		if v > most {
			most = v
		}
		if math.IsNaN(float64(v)) {
			nans++
		}
	}
	s.Floats.widen(block, float64(least), float64(most))
	if block == len(s.NaNs) {
		s.NaNs = append(s.NaNs, 0)
	}
	s.NaNs[block] += nans
}

// textBelow returns a short copy of text that does not sort after it.
func textBelow(text string) string {
	return strings.Clone(text[:min(len(text), maxTextBytes)])
}

// textAbove returns a short copy of text that does not sort before it: a
// prefix with its last byte raised, which need not be UTF-8.
func textAbove(text string) string {
	if len(text) > maxTextBytes {
		for last := maxTextBytes - 1; last < len(text); last++ {
			if text[last] < 0xff {
				return string(append([]byte(text[:last]), text[last]+1))
			}
		}
	}
	return strings.Clone(text)
}
