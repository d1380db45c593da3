package span

import (
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

// randomPattern returns cells of a grid of 60, and the same as a bitmask.
func randomPattern(rng *rand.Rand, shape []int64, depth int) (p Pattern, mask uint64) {
	if depth > 0 {
		p, a := randomPattern(rng, shape, depth-1)
		q, b := randomPattern(rng, shape, rng.IntN(depth))
		switch rng.IntN(3) {
		case 0:
			return p.Union(q), a | b
		case 1:
			return p.Intersect(q), a & b
		}
		return p.Subtract(q), a &^ b
	}
	axis := rng.IntN(len(shape) + 1)
	if axis == len(shape) {
		mask = (rng.Uint64() | rng.Uint64() | rng.Uint64()) >> (4 + rng.IntN(60))
		return Flat(fromBits(mask)), mask
	}
	indices := rng.Uint64() >> (64 - shape[axis])
	for cell := range int64(60) {
		mask |= indices >> (cell / Steps(shape)[axis] % shape[axis]) & 1 << cell
	}
	return Along(shape, axis, fromBits(indices)), mask
}

func TestPatternsBehaveAsBitmasks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		shape := [][]int64{{3, 4, 5}, {30, 2}, {2, 1, 15, 2}, {6, 10, 1}}[rng.IntN(4)]
		p, mask := randomPattern(rng, shape, rng.IntN(4))
		want, from, others := fromBits(mask), rng.Int64N(61), rng.Uint64()&rng.Uint64()
		require.EqualValues(t, bits.OnesCount64(mask), p.Len())
		require.Equal(t, want.Bounds(), p.Bounds())
		require.Equal(t, fromBits(mask&others), p.Among(fromBits(others)))
		rest := fromBits(mask >> from << from).Cursor()
		require.Equal(t, rest.Take(7), p.Take(from, 7))
		if mask == 0 {
			continue
		}
		place := rng.Int64N(p.Len())
		cell := want.Nth(place)
		require.Equal(t, cell, p.Nth(place))
		if indices := p.Indices(); len(indices) == len(shape) {
			for axis, step := range Steps(shape) {
				index := cell / step % shape[axis]
				require.NotEmpty(t, indices[axis].Intersect(Of(index, index+1)))
			}
		}
	}
}
