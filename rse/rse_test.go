package rse_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/rse"
)

func Example() {
	runs, err := rse.New(rse.Starts, []int{0, 3, 7}, 3, rse.Options{})
	if err != nil {
		panic(err)
	}
	cursor, rows := runs.Cursor(), make([]string, 6)
	cursor.MoveTo(2)
	rse.Fill(&cursor, rows, []string{"idle", "ramp", "beam"})
	fmt.Println(rows)
	// Output: [idle ramp ramp ramp ramp beam]
}

// randomPair returns an index and, by a naive loop, each row's run plus one,
// or 0 where there is none.
func randomPair(rng *rand.Rand, form rse.Form, o rse.Options) (index []int64, count int, rows []int) {
	var base int64
	if o.OneBased {
		base = 1
	}
	if o.Lenient && form == rse.Starts {
		rows = make([]int, rng.IntN(40))
	}
	count, longest := 1+rng.IntN(60), 1+rng.IntN(1<<rng.IntN(10))
	for run := range count {
		length := 1 + rng.IntN(longest)
		if (form == rse.Lengths || o.Lenient && (run > 0 || form == rse.Starts)) && rng.IntN(4) == 0 {
			length = 0
		}
		start := int64(len(rows))
		rows = append(rows, slices.Repeat([]int{run + 1}, length)...)
		entry := [...]int64{start + base, int64(length), int64(len(rows)) - 1 + base}[form]
		if o.Exclusive {
			entry++
		}
		index = append(index, entry)
	}
	if o.Lenient {
		if form == rse.Starts {
			index = append(index, int64(len(rows))+base)
		}
		rows = append(rows, make([]int, rng.IntN(40))...)
	}
	return index, count, rows
}

func TestEveryFormEqualsANaiveExpansion(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 2000 {
		form := rse.Form(rng.IntN(3))
		o := rse.Options{
			Lenient:   rng.IntN(2) == 0,
			OneBased:  form != rse.Lengths && rng.IntN(2) == 0,
			Exclusive: form == rse.Ends && rng.IntN(2) == 0,
		}
		index, count, want := randomPair(rng, form, o)
		runs, err := rse.Adopt(form, index, int64(count), o)
		require.NoError(t, err)
		require.NoError(t, runs.Cover(int64(len(want))))
		values := make([]int, count)
		for i := range values {
			values[i] = i + 1
		}
		cursor, row := runs.Cursor(), 0
		for range 12 {
			if rng.IntN(2) == 0 {
				row = rng.IntN(len(want) + 1)
				cursor.MoveTo(int64(row))
			}
			got := slices.Repeat([]int{-1}, rng.IntN(len(want)-row+1))
			rse.Fill(&cursor, got, values)
			require.True(t, slices.Equal(want[row:row+len(got)], got), "form %d, %+v, row %d", form, o, row)
			row += len(got)
		}
	}
}

func TestAStartOfZeroIsAnEmptyRun(t *testing.T) {
	// The values are 1, 2, 3, so 0 is a row that no run covers.
	for _, c := range []struct{ starts, want []int64 }{
		{[]int64{1, 0, 3}, []int64{1, 1, 3, 3}},
		{[]int64{0, 0, 2}, []int64{0, 3, 3, 3}},
		{[]int64{1, 4, 0}, []int64{1, 1, 1, 2}},
		{[]int64{0, 0, 0}, []int64{0, 0, 0, 0}},
		{[]int64{0, 1, 0, 4}, []int64{2, 2, 2, 0}},
	} {
		runs, err := rse.Adopt(rse.Starts, slices.Clone(c.starts), 3, rse.Options{OneBased: true, Lenient: true})
		require.NoError(t, err)
		got, cursor := make([]int64, 4), runs.Cursor()
		rse.Fill(&cursor, got, []int64{1, 2, 3})
		require.Equal(t, c.want, got, c.starts)
	}
}

func TestBadIndexesNameThePlaceAndTheWayOut(t *testing.T) {
	lenient := rse.Options{Lenient: true}
	for _, c := range []struct {
		form     rse.Form
		index    []int64
		values   int64
		options  rse.Options
		position int
		reason   string
	}{
		{rse.Starts, []int64{2, 5}, 2, rse.Options{}, 0, "is 2, but must be 0; the option lenient"},
		{rse.Starts, []int64{1, 5}, 2, rse.Options{}, 0, "base=1"},
		{rse.Starts, []int64{0, 5}, 2, rse.Options{OneBased: true}, 0, "counts from 1"},
		{rse.Starts, []int64{1, 0}, 2, rse.Options{OneBased: true}, 1, "the option lenient reads a start of 0"},
		{rse.Starts, []int64{5, 0, 3}, 3, rse.Options{OneBased: true, Lenient: true}, 2, "3 at position 2 falls below 5"},
		{rse.Starts, []int64{0, -1}, 2, rse.Options{OneBased: true, Lenient: true}, 1, "is negative"},
		{rse.Starts, []int64{0, 3, 3}, 3, rse.Options{}, 2, "3 at position 2 repeats 3; the option lenient"},
		{rse.Starts, []int64{0, 7, 3}, 3, lenient, 2, "3 at position 2 falls below 7"},
		{rse.Starts, []int64{1, 3, 0}, 3, lenient, 2, "falls below 3; if the index counts from 1, the options base=1,lenient"},
		{rse.Starts, []int64{-1, 3}, 2, lenient, 0, "-1 at position 0 is negative"},
		{rse.Starts, []int64{0, -3}, 2, lenient, 1, "-3 at position 1 is negative"},
		{rse.Starts, []int64{0, 3, 7}, 2, rse.Options{}, -1, "3 run starts but 2 values; they must be equally long; the option lenient"},
		{rse.Starts, []int64{0, 3}, 3, lenient, -1, "2 run starts but 3 values"},
		{rse.Starts, []int64{0}, 1, rse.Options{Exclusive: true}, -1, "exclusive is for run ends"},
		{rse.Lengths, []int64{3, -1}, 2, lenient, 1, "is negative"},
		{rse.Lengths, []int64{1 << 62, 1 << 62}, 2, lenient, 1, "overflows"},
		{rse.Ends, []int64{2, 2}, 2, rse.Options{}, 1, "repeats"},
		{rse.Ends, []int64{0, 2}, 2, rse.Options{OneBased: true}, 0, "counts from 1"},
		{rse.Ends, []int64{2, 6}, 2, rse.Options{}, 1, "cover 7 rows, but the table has 10"},
		{rse.Starts, nil, 0, rse.Options{}, -1, "no runs for the table's 10 rows"},
	} {
		runs, err := rse.New(c.form, c.index, c.values, c.options)
		if err == nil {
			err = runs.Cover(10)
		}
		var fault *rse.Error
		require.ErrorAs(t, err, &fault, c.reason)
		require.Contains(t, fault.Reason, c.reason)
		require.Equal(t, c.position, fault.Position, c.reason)
	}
}

func TestTheLargestUnsignedStartMeansNoMore(t *testing.T) {
	index := []uint64{0, 2, math.MaxUint64, math.MaxUint64}
	runs, err := rse.New(rse.Starts, index, 4, rse.Options{Lenient: true})
	require.NoError(t, err)
	cursor, got := runs.Cursor(), make([]int, 40)
	rse.Fill(&cursor, got, []int{1, 2, 3, 4})
	require.Equal(t, append([]int{1, 1}, slices.Repeat([]int{2}, 38)...), got)
	require.Equal(t, uint64(2), index[1], "New leaves its index alone")
}
