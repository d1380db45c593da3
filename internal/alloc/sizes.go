package alloc

import (
	"math"
	"math/bits"
)

// Product multiplies sizes, and saturates instead of overflowing.
func Product(sizes ...int64) int64 {
	product := int64(1)
	for _, n := range sizes {
		high, low := bits.Mul64(uint64(product), uint64(n))
		if product = int64(low); high != 0 || product < 0 {
			product = math.MaxInt64
		}
	}
	return product
}

// Bytes returns the size of an array of this shape, and saturates as Product does.
func Bytes(element int64, shape []int64) int64 { return Product(element, Product(shape...)) }

// ChunksAcross returns how many chunks share a row.
func ChunksAcross(shape, chunk []int64) int64 {
	across := int64(1)
	for axis := 1; axis < len(shape); axis++ {
		across = Product(across, (shape[axis]-1)/chunk[axis]+1)
	}
	return across
}
