// Package zonemap gathers the minimum, maximum and NaN count of each block of
// a column's rows, and keeps them in a file beside the source.
// docs/index-format.md describes that file.
package zonemap

import (
	"cmp"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
)

// Bounds holds, for each block, a Min and a Max that none of its values lies
// outside of.
type Bounds[T cmp.Ordered] struct{ Min, Max []T }

// Stats describes a column, a block of rows at a time. It is
// plain Go memory, and safe to read concurrently.
type Stats struct {
	Type      arrow.Type
	Rows      int64
	BlockRows int64 // the last block may be shorter

	// Only the bounds that suit Type are set.
	Ints   Bounds[int64]
	Uints  Bounds[uint64]
	Floats Bounds[float64] // of the values that are not NaN; +Inf and -Inf if there are none
	Texts  Bounds[string]  // long ones are shortened, so need not be values of the column

	NaNs []int64 // for each block of a float column

	// MayBeNull, if not nil, marks the blocks in which any row may be null
	// instead. It is for decoded values: stored ones are never null.
	MayBeNull []bool
}

// indexableTypes is in the order of the file's type codes, which start at 1.
var indexableTypes = []arrow.Type{
	arrow.INT8, arrow.INT16, arrow.INT32, arrow.INT64,
	arrow.UINT8, arrow.UINT16, arrow.UINT32, arrow.UINT64,
	arrow.FLOAT32, arrow.FLOAT64, arrow.STRING,
}

// Indexable reports whether t is an integer, float or text type.
func Indexable(t arrow.DataType) bool { return slices.Contains(indexableTypes, t.ID()) }

// Describes reports whether s, which may be nil, is of a column with this
// type and length.
func (s *Stats) Describes(t arrow.DataType, rows int64) bool {
	return s != nil && s.Type == t.ID() && s.Rows == rows
}

// Blocks returns the number of blocks.
func (s *Stats) Blocks() int64 {
	if s.Rows == 0 {
		return 0
	}
	return (s.Rows-1)/s.BlockRows + 1
}

// Block returns the rows [lo, hi) of block i.
func (s *Stats) Block(i int) (lo, hi int64) {
	lo = int64(i) * s.BlockRows
	return lo, lo + min(s.BlockRows, s.Rows-lo)
}
