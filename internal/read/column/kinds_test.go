package column_test

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/rse"
)

func itself(row int) any { return row }

// valueKinds take each of the ways in which values are repeated or picked.
var valueKinds = []struct {
	arrow.DataType
	value func(i int) any
}{
	{arrow.PrimitiveTypes.Uint8, itself},
	{arrow.PrimitiveTypes.Float64, func(i int) any { return float64(i) / 4 }},
	{arrow.FixedWidthTypes.Boolean, func(i int) any { return i%3 == 0 }},
	{arrow.BinaryTypes.String, func(i int) any { return strings.Repeat("é", i%3) + strconv.Itoa(i)[1:] }},
	{arrow.PrimitiveTypes.Int32, func(i int) any { return []any{i, nil}[i%2] }},
	{arrow.ListOf(arrow.PrimitiveTypes.Int16), func(i int) any { return []int{i, -i}[:i%3] }},
}

func TestDataset(t *testing.T) {
	b := newBench(t)
	b.agrees(b.dataset(counting), rows, itself)
	b.agrees(b.part(sevens, column.Part{NumpyType: "bool"}), rows-1, func(row int) any { return row%7 != 0 })
	b.agrees(b.dataset("strings/level_values"), 3, func(row int) any { return []string{"low", "high", "low"}[row] })
	b.agrees(b.dataset("matrix_values/state_values"), 3, func(row int) any { return numbers(2*row+1, 2*row+3) })
	b.agrees(b.part("matrix_values/state_values", column.Part{Element: new(1)}), 3, func(row int) any { return 2*row + 2 })
	b.agrees(b.part("compound_values/state_values", column.Part{Member: []string{"x"}}), 3, func(row int) any { return float64(row) + 0.5 })

	b.env.MaxMemory = 1000
	assert.ErrorIs(t, b.failure(b.dataset(counting), rows, 1000), h5.ErrTooLarge)
}

func runOf(row int) (run int) {
	for run+1 < len(edgeStarts) && edgeStarts[run+1] <= row {
		run++
	}
	return run
}

func TestRuns(t *testing.T) {
	b := newBench(t)
	forms := []struct {
		rse.Form
		path string
	}{{rse.Starts, "edges/state_run_starts"}, {rse.Lengths, "edges/lengths"}, {rse.Ends, "edges/ends"}}
	for i, kind := range valueKinds {
		form := forms[i%len(forms)]
		runs, err := column.NewRuns(b.env, "runs", form.Form, b.dataset(form.path), b.listed(kind.DataType, len(edgeStarts), kind.value), rse.Options{}, false)
		require.NoError(t, err)
		b.agrees(runs, rows, func(row int) any { return kind.value(runOf(row)) })
	}
}

func TestRowsThatNoRunCoversAreNull(t *testing.T) {
	b := newBench(t)
	// The last start closes the run before it.
	values := column.NewCounting(b.env, int64(len(edgeStarts)-1))
	runs, err := column.NewRuns(b.env, "runs", rse.Starts, b.dataset("edges/state_run_starts"), values, rse.Options{Lenient: true}, false)
	require.NoError(t, err)
	b.agrees(runs, rows+400, func(row int) any { return map[bool]any{true: runOf(row)}[row < rows-1] })
}

func TestConstant(t *testing.T) {
	b := newBench(t)
	b.agrees(column.NewConstant(b.env, "name", arrays.Strings("run.h5")), rows, func(int) any { return "run.h5" })
	b.agrees(column.NewScalar(b.env, "one", b.listed(arrow.PrimitiveTypes.Int16, 1, func(int) any { return -5 })), rows, func(int) any { return -5 })
	assert.ErrorIs(t, b.failure(column.NewConstant(b.env, "name", arrays.Strings("run.h5")), rows, 100), h5.ErrTooLarge)
}

func TestRowNumber(t *testing.T) {
	b := newBench(t)
	b.agrees(column.NewRowNumber(b.env), rows, itself)
}

func TestDelta(t *testing.T) {
	b := newBench(t)
	delta := func(initial column.Sized, deltas string) column.Sized {
		return column.NewDelta(b.env, column.Term{Sized: initial, Path: "initial"}, column.Term{Sized: b.dataset(deltas), Path: deltas})
	}
	sums := []float64{0}
	for i := range rows - 1 {
		sums = append(sums, sums[i]+float64(i%7))
	}
	b.agrees(delta(b.listed(arrow.PrimitiveTypes.Int8, 1, func(int) any { return -9 }), sevens), rows, func(row int) any { return sums[row] - 9 })
	b.agrees(delta(b.listed(arrow.PrimitiveTypes.Float32, 1, func(int) any { return 0.5 }), sevens), rows, func(row int) any { return sums[row] + 0.5 })
	assert.ErrorContains(t, b.failure(delta(b.dataset("delta_overflow/initial"), "delta_overflow/time_deltas"), 4, 100), "overflow")
}

func TestDict(t *testing.T) {
	b := newBench(t)
	for _, kind := range valueKinds {
		b.agrees(column.NewDict(b.dataset(sevens), b.listed(kind.DataType, 7, kind.value)), rows-1, func(row int) any { return kind.value(row % 7) })
	}
	b.agrees(column.NewDict(b.dataset("dict_negative/codes"), column.NewCounting(b.env, 3)), 5, func(row int) any { return []any{0, nil, 2, nil, 1}[row] })
	assert.ErrorContains(t, b.failure(column.NewDict(b.dataset(sevens), column.NewCounting(b.env, 6)), 100, 1000), "code 6 at row 6")
}

func numbers(from, to int) []int {
	list := []int{}
	for n := from; n < to; n++ {
		list = append(list, n)
	}
	return list
}

func TestList(t *testing.T) {
	b := newBench(t)
	bounds := append(slices.Clone(edgeStarts), rows)
	b.agrees(column.NewList(b.dataset("edges/state_run_starts"), b.dataset(counting)), len(edgeStarts),
		func(row int) any { return numbers(bounds[max(row-1, 0)], bounds[row]) })
	b.agrees(column.NewListOfStarts(b.dataset("edges/state_run_starts"), b.dataset(counting), false), len(edgeStarts),
		func(row int) any { return numbers(bounds[row], bounds[row+1]) })

	ends := []int{0}
	for row := range rows - 1 {
		ends = append(ends, ends[row]+row%7)
	}
	b.agrees(column.NewListOfLengths(b.dataset(sevens), b.dataset(sevens), column.NewCounting(b.env, int64(ends[rows-1]))), rows-1,
		func(row int) any { return numbers(ends[row], ends[row+1]) })

	assert.ErrorContains(t, b.failure(column.NewList(b.dataset("list_falling/ends"), b.dataset(counting)), 4, 1000), "the option lengths reads counts")
	assert.ErrorIs(t, b.failure(column.NewList(b.dataset("edges/ends"), b.dataset(counting)), 11, 1000), h5.ErrTooLarge)
}

func TestMasked(t *testing.T) {
	b := newBench(t)
	for _, kind := range valueKinds[3:5] {
		masked := column.NewMasked(b.env, b.listed(kind.DataType, rows-1, kind.value), b.part(sevens, column.Part{NumpyType: "bool"}))
		b.agrees(masked, rows-1, func(row int) any { return map[bool]any{true: kind.value(row)}[row%7 == 0] })
	}
}

func TestMappedAndOneRow(t *testing.T) {
	b := newBench(t)
	b.agrees(column.NewMapped(b.dataset(counting), arrow.BinaryTypes.String, func(_ *column.Window, _ span.Set, data *array.Data) (*array.Data, error) {
		defer data.Release()
		var texts []string
		for _, n := range arrays.Values[int64](data) {
			texts = append(texts, strconv.FormatInt(n, 16))
		}
		return arrays.Strings(texts...), nil
	}), rows, func(row int) any { return strconv.FormatInt(int64(row), 16) })

	all, err := column.NewOneRow(b.dataset(counting))
	require.NoError(t, err)
	b.agrees(all, 1, func(int) any { return numbers(0, rows) })
}

func TestComputed(t *testing.T) {
	b := newBench(t)
	b.agrees(column.NewSampleTimes(b.env, rows, 10.25, 29.97), rows, func(row int) any { return float64(row)/29.97 + 10.25 })

	refusal := errors.New("not now")
	lazy := column.NewComputed(arrow.Null, 1, func() (column.RowMaker, error) { return nil, refusal })
	assert.ErrorIs(t, b.failure(lazy, 1, 100), refusal)

	empty := column.NewEmpty(b.env, arrow.BinaryTypes.String)
	assert.Zero(t, empty.Len())
	assert.NoError(t, b.failure(empty, 0, 100))
}

// TestGrid has a grid of 20 by 25 by 20 cells.
func TestGrid(t *testing.T) {
	b := newBench(t)
	grid := []int64{20, 25, 20}
	along := func(extents []int64, axes ...int) column.Placement {
		return column.Placement{Grid: grid, Axes: axes, Extents: extents}
	}
	b.agrees(column.NewAxis(b.env, "index", nil, along([]int64{20}, 2)), rows, func(row int) any { return row % 20 })
	text := valueKinds[3]
	b.agrees(column.NewAxis(b.env, "scale", b.listed(text.DataType, 25, text.value), along([]int64{25}, 1)), rows,
		func(row int) any { return text.value(row / 20 % 25) })
	b.agrees(column.NewRepeated(b.env, "cells", column.NewCounting(b.env, 20*15), along([]int64{20, 15}, 0, 2)), rows,
		func(row int) any { return map[bool]any{true: row/500*15 + row%20}[row%20 < 15] })
}

func TestSliced(t *testing.T) {
	b := newBench(t)
	matrices := b.listed(arrow.FixedSizeListOf(2, arrow.FixedSizeListOf(3, arrow.PrimitiveTypes.Int32)), 50,
		func(row int) any { return [][]int{numbers(row, row+3), numbers(-row, -row+3)} })
	sliced, err := column.NewSliced(b.env, "m", matrices, []column.Pick{{Start: 1, Count: 1, Single: true}, {Start: 1, Count: 2}})
	require.NoError(t, err)
	b.agrees(sliced, 50, func(row int) any { return []int{-row + 1, -row + 2} })
}
