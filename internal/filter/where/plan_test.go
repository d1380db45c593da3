package where

import (
	"math"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"

	"github.com/h5read/h5read/internal/filter/span"
)

func setOf(edges ...int64) (s span.Set) {
	for i := 0; i < len(edges); i += 2 {
		s = s.Add(edges[i], edges[i+1])
	}
	return s
}

func TestPlanOfATrillionRows(t *testing.T) {
	const rows, half = 1 << 40, 1 << 39
	fields := []arrow.Field{
		{Name: "row", Type: types.Int64}, {Name: "state", Type: types.Int32},
		{Name: "limit", Type: types.Float64}, {Name: "x", Type: types.Int64},
	}
	facts := []Facts{
		{RowNumber: true},
		{Values: fromJSON(t, types.Int32, `[1, 9, null, 2, 1]`), Ends: []int64{10, 10, 20, half, rows - 5}},
		{Values: numbers(types.Float64, 1.5), Ends: []int64{math.MaxInt64}},
	}
	for expression, want := range map[string][2]span.Set{
		"state = 9":                    {nil, nil},
		"state != 2":                   {setOf(0, 10, half, rows-5), setOf(0, 10, half, rows-5)},
		"state IS NULL":                {setOf(10, 20, rows-5, rows), setOf(10, 20, rows-5, rows)},
		"state > limit":                {setOf(20, half), setOf(20, half)},
		"row > limit":                  {setOf(2, rows), setOf(2, rows)},
		"row = state OR row = 1e10":    {setOf(1, 2, 1e10, 1e10+1), setOf(1, 2, 1e10, 1e10+1)},
		"state = 2 AND x > 0":          {setOf(20, half), nil},
		"state = 2 OR x > 0":           {setOf(0, rows), setOf(20, half)},
		"NOT (state = 1 OR x > state)": {setOf(20, half), nil},
		"x > 5 AND x < 3":              {nil, nil},
	} {
		maybe, sure := mustBind(t, expression, fields...).Plan(rows, facts)
		assert.Equal(t, want, [2]span.Set{maybe, sure}, expression)
	}
}

func TestPlanSkipsBlocks(t *testing.T) {
	nan := math.NaN()
	fields := []arrow.Field{{Name: "i", Type: types.Int32}, {Name: "f", Type: types.Float64}, {Name: "s", Type: text}}
	facts := []Facts{
		statsOf(numbers[int32](types.Int32, 0, 10, 20, 30, 40, 40, 60), 2),
		statsOf(numbers(types.Float64, 1, 2, nan, nan, 3, nan, math.Inf(1)), 2),
		statsOf(fromJSON(t, text, `["a", "b", "c", "c", "`+long+`a", "`+long+`a", "z"]`), 2),
	}
	for expression, want := range map[string][2]span.Set{
		"i BETWEEN 10 AND 30":  {setOf(0, 4), setOf(2, 4)},
		"i != 40":              {setOf(0, 4, 6, 7), setOf(0, 4, 6, 7)},
		"i IN (15, 25, 60)":    {setOf(2, 4, 6, 7), setOf(6, 7)},
		"i IS NULL":            {nil, nil},
		"f > 2":                {setOf(4, 7), setOf(6, 7)},
		"NOT f > 2":            {setOf(0, 6), setOf(0, 4)},
		"f != 3":               {setOf(0, 7), setOf(0, 4, 6, 7)},
		"s = 'c' OR i < 5":     {setOf(0, 4), setOf(2, 4)},
		"s = '" + long + "a'":  {setOf(4, 6), nil},
		"s > 'b' AND i <= 2e1": {setOf(2, 4), nil},
	} {
		maybe, sure := mustBind(t, expression, fields...).Plan(7, facts)
		assert.Equal(t, want, [2]span.Set{maybe, sure}, expression)
	}

	f := mustBind(t, "i >= 20", fields...)
	maybe, sure := f.Plan(3, facts)
	assert.Equal(t, [2]span.Set{setOf(2, 3), setOf(2, 3)}, [2]span.Set{maybe, sure}, "a table shorter than the dataset")
	maybe, sure = f.Plan(9, facts)
	assert.Equal(t, [2]span.Set{setOf(2, 9), setOf(2, 7)}, [2]span.Set{maybe, sure}, "rows past the statistics")
}

func BenchmarkPlan(b *testing.B) {
	const runs = 1 << 21
	values, ends := make([]int32, runs), make([]int64, runs)
	for i := range values {
		values[i], ends[i] = int32(i*31%100), int64(i+1)<<19
	}
	f := mustBind(b, "state = 42", arrow.Field{Name: "state", Type: types.Int32})
	facts := []Facts{{Values: numbers(types.Int32, values...), Ends: ends}}
	for b.Loop() {
		f.Plan(1<<40, facts)
	}
}
