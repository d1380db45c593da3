package where

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/apache/arrow/go/v17/arrow/endian"
)

// bitmap has a bit a position. The bits of the last word that lie past the
// last position mean nothing.
type bitmap []uint64

func newBitmap(n int) bitmap { return make(bitmap, (n+63)/64) }

// copyBitmap returns n bits of an Arrow bitmap, from offset on.
func copyBitmap(source []byte, offset, n int) bitmap {
	b := newBitmap(n)
	bitutil.CopyBitmap(source, offset, n, arrow.Uint64Traits.CastToBytes(b), 0)
	if endian.IsBigEndian {
		for i, word := range b {
			b[i] = bits.ReverseBytes64(word)
		}
	}
	return b
}

// bit compiles to no branch.
func bit(set bool) uint64 {
	if set {
		return 1
	}
	return 0
}

func allBits(set bool) uint64 { return -bit(set) }

func (b bitmap) get(i int) bool { return b[i>>6]>>(i&63)&1 != 0 }

// mark sets bit i if set is true, and else leaves it.
func (b bitmap) mark(i int, set bool) { b[i>>6] |= bit(set) << (i & 63) }

func (b bitmap) fill(set bool) {
	for i := range b {
		b[i] = allBits(set)
	}
}

// overwrite gives the value set to the bits that are clear in keep.
func (b bitmap) overwrite(keep bitmap, set bool) {
	for i, word := range keep {
		b[i] = b[i]&word | allBits(set)&^word
	}
}

// isAll reports whether each of the first n bits has the value set.
func (b bitmap) isAll(n int, set bool) bool {
	want := allBits(set)
	return !slices.ContainsFunc(b[:n/64], func(word uint64) bool { return word != want }) &&
		(n%64 == 0 || (b[n/64]^want)<<(64-n%64) == 0)
}

// ranges yields each stretch [lo, hi) of set bits among the first n.
func (b bitmap) ranges(n int) iter.Seq2[int, int] {
	return func(yield func(lo, hi int) bool) {
		start, carry := -1, uint64(0)
		for i, word := range b {
			for edges := word ^ (word<<1 | carry); edges != 0; edges &= edges - 1 {
				at := i*64 + bits.TrailingZeros64(edges)
				if at >= n {
					break
				}
				if start < 0 {
					start = at
					continue
				}
				if !yield(start, at) {
					return
				}
				start = -1
			}
			carry = word >> 63
		}
		if start >= 0 {
			yield(start, n)
		}
	}
}

// maxRanges returns a close upper bound on how many stretches ranges yields.
func (b bitmap) maxRanges() int {
	count := 0
	for _, word := range b {
		count += bits.OnesCount64(word &^ (word << 1))
	}
	return count
}
