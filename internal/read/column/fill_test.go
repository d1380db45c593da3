package column

import (
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/rse"
)

func checkFill[T word](t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		// Rows before the first run and after the last are zero, and some runs are empty.
		want := make([]T, random.IntN(3)*20)
		starts, values := []int64{int64(len(want))}, make([]T, 1+random.IntN(120))
		longest := 2 << random.IntN(9)
		for i := range values {
			values[i] = T(random.Uint64())
			for range random.IntN(longest) {
				want = append(want, values[i])
			}
			starts = append(starts, int64(len(want)))
		}
		want = append(want, make([]T, 50)...)
		runs, err := rse.New(rse.Starts, starts, int64(len(values)), rse.Options{Lenient: true})
		require.NoError(t, err)

		cursor := runs.Cursor()
		for range 5 {
			first := random.IntN(len(want))
			n := 1 + random.IntN(len(want)-first)
			got := make([]T, n+128)
			fillRange(&cursor, runs.Ends(), got[:n], values, int64(first))
			require.Equal(t, arrow.GetBytes(want[first:][:n]), arrow.GetBytes(got[:n]))
			require.Equal(t, make([]T, 128), got[n:], "past the end")
		}
	}
}

func TestRunsOfEveryWidthAreFilled(t *testing.T) {
	checkFill[uint8](t)
	checkFill[uint16](t)
	checkFill[uint32](t)
	checkFill[uint64](t)
}

func TestOffsetsCountUp(t *testing.T) {
	for n := range 70 {
		got, want := make([]int32, 80), make([]int32, 80)
		for i := range n {
			want[i] = 1000 + 7*int32(i)
		}
		done := countUpVector(got[:n], 1000, 7)
		countUp(got[done:n], 1000+7*int32(done), 7)
		require.Equal(t, want, got)
	}
}
