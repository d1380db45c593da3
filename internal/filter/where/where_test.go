package where

import (
	"fmt"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/zonemap"
)

func fromJSON(t testing.TB, typ arrow.DataType, values string) arrow.Array {
	a, _, err := array.FromJSON(memory.DefaultAllocator, typ, strings.NewReader(values), array.WithUseNumber())
	require.NoError(t, err)
	return a
}

// numbers views values as an array of type t.
func numbers[T narrow](t arrow.DataType, values ...T) arrow.Array {
	buffers := []*memory.Buffer{nil, memory.NewBufferBytes(arrow.GetBytes(values))}
	return array.MakeFromData(array.NewData(t, len(values), buffers, nil, 0, 0))
}

func statsOf(values arrow.Array, blockRows int64) Facts {
	b := zonemap.NewBuilder(values.DataType(), blockRows)
	b.Append(values)
	return Facts{Stats: b.Finish()}
}

// sample returns four rows of many types.
func sample(t testing.TB) *table {
	tb := &table{rows: 4}
	add := func(name string, values arrow.Array) {
		facts := statsOf(values, 2)
		if facts.Stats == nil {
			facts = Facts{Values: values, Ends: []int64{1, 2, 3, 4}}
		}
		tb.add(values, nil, facts)
		tb.fields[len(tb.fields)-1].Name = name
	}
	fixed := arrow.FixedWidthTypes
	tb.addRowNumber()
	add("count", numbers[int64](types.Int64, -1, 2, 1<<53+1, math.MaxInt64))
	add("u", numbers[uint64](types.Uint64, 0, 2, 1<<53, math.MaxUint64))
	add("f", numbers(types.Float32, 0.1, float32(math.NaN()), float32(math.Inf(1)), math.Nextafter32(1, 2)))
	add("a.x", numbers(types.Float64, math.Copysign(0, -1), 2, 1<<53, 1<<63))
	add("name", fromJSON(t, text, `["it's", "", "é", "b"]`))
	add("state", fromJSON(t, enum, `["ON", "OFF", null, "ON"]`))
	add("ok", fromJSON(t, boolean, `[true, false, null, true]`))
	add("inf", fromJSON(t, types.Int8, `[1, 2, null, 4]`))
	add(`odd "name"`, fromJSON(t, types.Int8, `[1, 2, 3, 4]`))
	add("温度", fromJSON(t, types.Int8, `[1, 2, 3, 4]`))
	// 1706704200 is 2024-01-31T12:30:00Z.
	add("s", numbers[int64](fixed.Timestamp_s, -1, 0, 1706704200, math.MaxInt64))
	add("ms", numbers[int64](fixed.Timestamp_ms, -1001, 0, 1706704200500, math.MaxInt64))
	add("wait", numbers[int64](fixed.Duration_s, 0, 1, 2, 3))
	add("list", fromJSON(t, arrow.ListOf(types.Int8), `[[1], null, [], null]`))
	add("small_codes", fromJSON(t, &arrow.DictionaryType{IndexType: types.Int8, ValueType: text}, `["a", null, "a", "b"]`))
	add("nothing", array.NewNull(4))
	return tb
}

// examples gives the rows of sample that match.
var examples = map[string]string{
	"count = 9007199254740993":           "2",
	"count = 9007199254740992":           "",
	"count < 1e999999999":                "0123",
	"count > -1e99999999999999999999999": "0123",
	"u < 1e-999999999":                   "0",
	"u = 0e999999999":                    "0",
	"u > -1":                             "0123",
	"count > u":                          "2",
	"count = a.x":                        "1",
	"count < a.x":                        "03",
	"a.x = 0":                            "0",
	"a.x = 9007199254740993":             "2",
	"a.x = 0." + strings.Repeat("0", 2e4) + "2e20001": "1",
	"1e99999999999999999999 > 9e99999999999999999998": "0123",
	"f = 0.1":                               "0",
	"f = 1.00000005960464477539062501":      "3", // by way of float64 it would round to 1
	"f != f":                                "1",
	"f = NaN":                               "",
	"NOT f < 1":                             "123",
	"f NOT BETWEEN 0 AND 2":                 "12",
	"f = Infinity AND f = +inf AND f = INF": "2",
	"inf = 2":                               "1",
	"inf NOT IN (1, 2)":                     "3",
	"inf NOT IN (1, NULL)":                  "",
	"2 IN (inf, 温度)":                        "1",
	"name = 'it''s' or name > 'z'":          "02",
	"state < 'ON'":                          "1",
	"ok":                                    "03",
	"not ok":                                "1",
	"ok = 0 OR ok IS NULL":                  "12",
	`"odd ""name""" >= 3`:                   "23",
	"((温度)) > (- 1)\n\tAND 温度 <= 2":         "01",
	"s = '2024-01-31T12:30:00Z'":            "2",
	"s = '2024-01-31 14:00+01:30'":          "2",
	"s = '2024-01-31T12:30:00.0000000001'":  "",
	"s > '1969-12-31T23:59:59.5'":           "123",
	"ms = '2024-01-31T12:30:00.5'":          "2",
	"ms BETWEEN '1970' AND '2024-01-31'":    "1",
	"s = 1706704200":                        "2",
	"s > ms":                                "03",
	"ms > s":                                "2",
	"wait >= 1.5":                           "23",
	"list IS NULL":                          "13",
	"small_codes IS NOT NULL":               "023",
	"nothing IS NULL":                       "0123",
	"nothing = 1 OR NOT nothing = 'a' OR NULL OR FALSE": "",
	"TRUE": "0123",
}

func TestExamples(t *testing.T) {
	tb := sample(t)
	for expression, rows := range examples {
		var want span.Set
		for _, digit := range rows {
			want = want.Add(int64(digit-'0'), int64(digit-'0')+1)
		}
		requireSound(t, mustBind(t, expression, tb.fields...), tb, want, fmt.Sprintf("%.80s", expression))
	}
}

func TestColumnsAndDestination(t *testing.T) {
	tb := sample(t)
	f := mustBind(t, "f > 0 AND count > 0 AND f < u OR count = -1", tb.fields...)
	assert.Equal(t, []int{1, 2, 3}, f.Columns())
	assert.Equal(t, span.Set{{Lo: -5, Hi: -3}, {Lo: 0, Hi: 1}}, f.Match(span.Of(-5, -3), tb.arrays, 3))
}

func TestConcurrentUse(t *testing.T) {
	f := mustBind(t, "count > u OR state = 'OFF'", sample(t).fields...)
	var group sync.WaitGroup
	for range 8 {
		tb := sample(t)
		group.Go(func() { assert.Equal(t, span.Of(1, 3), f.Match(nil, tb.arrays, 4)) })
	}
	group.Wait()
}

func TestLongChains(t *testing.T) {
	tb := sample(t)
	var list, anyOf, allOf []string
	for i := 2; i < 20000; i += 2 {
		list = append(list, fmt.Sprint(i))
		anyOf = append(anyOf, fmt.Sprintf("(count = %d AND u = %d)", i, i))
		allOf = append(allOf, fmt.Sprintf("NOT count = %d", i))
	}
	for _, expression := range []string{
		"count IN (" + strings.Join(list, ",") + ")",
		strings.Join(anyOf, " OR "),
		"NOT (" + strings.Join(allOf, " AND ") + ")",
	} {
		requireSound(t, mustBind(t, expression, tb.fields...), tb, span.Of(1, 2), expression[:30])
	}
}

func TestRulesOut(t *testing.T) {
	for expression, want := range map[string]bool{
		"file = 'b.h5'":                      true,
		"file = 'a.h5'":                      false,
		"'a' > file":                         true,
		"file NOT IN ('a.h5', 'c.h5')":       true,
		"file NOT IN ('c.h5', NULL)":         true,
		"file BETWEEN 'a' AND 'b'":           false,
		"file IS NULL OR FALSE":              true,
		"file IS NOT NULL AND TRUE":          false,
		"file = 'b.h5' AND x > 1":            true,
		"file = 'b.h5' OR x > 1":             false,
		"NOT (file = 'a.h5' OR x > 1)":       true,
		"NOT (file = 'a.h5' AND x IS NULL)":  false,
		"file = other":                       false,
		"file = 1":                           false, // left for Bind to report
		"file = 'a.h5' AND nan = 1 AND flag": false,
	} {
		e, err := Parse(expression)
		require.NoError(t, err)
		assert.Equal(t, want, e.RulesOut("file", "a.h5"), expression)
	}
}

func BenchmarkMatch(b *testing.B) {
	const n = 1 << 16
	x, y := make([]int64, n), make([]float32, n)
	for i := range x {
		x[i], y[i] = int64(i*7919%1000), float32(i*31%1000)
	}
	columns := []arrow.Array{numbers(types.Int64, x...), numbers(types.Float32, y...)}
	for _, expression := range []string{"x > 990", "x = 42", "y BETWEEN 1 AND 9", "x IN (1, 50, 700)", "x = y"} {
		f := mustBind(b, expression, arrow.Field{Name: "x", Type: types.Int64}, arrow.Field{Name: "y", Type: types.Float32})
		b.Run(expression, func(b *testing.B) {
			var rows span.Set
			for b.Loop() {
				rows = f.Match(rows[:0], columns, n)
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N)/n, "ns/row")
		})
	}
}
