package span

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func fromBits(bits uint64) Set {
	var s Set
	for row := range int64(64) {
		if bits>>row&1 == 1 {
			s = s.Add(row, row+1)
		}
	}
	return s
}

func TestSetsBehaveAsBitmasks(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 5000 {
		a, b := rng.Uint64()|rng.Uint64(), rng.Uint64()>>rng.IntN(65)<<rng.IntN(40)
		require.Equal(t, fromBits(a|b), fromBits(a).Union(fromBits(b)))
		require.Equal(t, fromBits(a&b), fromBits(a).Intersect(fromBits(b)))
		require.Equal(t, fromBits(a&^b), fromBits(a).Subtract(fromBits(b)))
		require.Equal(t, fromBits(b&^a), fromBits(b).Subtract(fromBits(a)))
	}
}

func TestPickMapsPlacesToRows(t *testing.T) {
	s := Set{{0, 3}, {5, 6}, {10, 15}}
	require.Equal(t, Set{{1, 3}, {5, 6}, {10, 11}, {13, 15}}, s.Pick(Set{{1, 5}, {7, 9}}))
	require.Equal(t, int64(10), s.Nth(4))
}

func TestCursorCutsASetIntoEqualPieces(t *testing.T) {
	cursor := Set{{0, 3}, {5, 6}, {10, 15}}.Cursor()
	require.Equal(t, Set{{0, 2}}, cursor.Take(2))
	require.Equal(t, Set{{2, 3}, {5, 6}, {10, 12}}, cursor.Take(4))
	require.False(t, cursor.Done())
	require.Equal(t, Set{{12, 15}}, cursor.Take(4))
	require.True(t, cursor.Done())
}
