package where

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/filter/span"
)

// truth is ordered so that AND is min, OR is max and NOT is negation.
type truth int

const (
	no truth = iota - 1
	unknown
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func naiveCompare(a cell, operator string, b cell) truth {
	if a == nil || b == nil {
		return unknown
	}
	// Both are 0 for a finite number.
	specialA, _ := a.(float64)
	specialB, _ := b.(float64)
	var sign int
	switch textA, isText := a.(string); {
	case isText:
		sign = strings.Compare(textA, b.(string))
	case math.IsNaN(specialA) || math.IsNaN(specialB):
		return truthOf(operator == "!=" || operator == "<>")
	case specialA != 0 || specialB != 0:
		sign = cmp.Compare(specialA, specialB)
	default:
		sign = a.(*big.Rat).Cmp(b.(*big.Rat))
	}
	accepted := [][]string{{"<", "<=", "!=", "<>"}, {"=", "==", "<=", ">="}, {">", ">=", "!=", "<>"}}
	return truthOf(slices.Contains(accepted[sign+1], operator))
}

// naive is a piece of an expression with its meaning, a row at a time.
type naive[T any] struct {
	text string
	at   func(row int) T
}

func fixed(text string, value cell) naive[cell] {
	return naive[cell]{text, func(int) cell { return value }}
}

type generator struct {
	*rand.Rand
	*table
}

func (g generator) typeOf(column int) arrow.Type { return valueType(g.fields[column].Type).ID() }

func (g generator) column(i int) naive[cell] {
	name := fmt.Sprintf(oneOf(g.Rand, `%s`, `%s`, `"%s"`, `(%s)`), g.fields[i].Name)
	return naive[cell]{name, func(row int) cell { return g.cells[i][row] }}
}

func (g generator) literal(t arrow.Type) naive[cell] {
	switch {
	case g.IntN(20) == 0:
		return fixed("NULL", nil)
	case t == arrow.STRING:
		v := oneOf(g.Rand, textValues...)
		return fixed("'"+strings.ReplaceAll(v, "'", "''")+"'", v)
	case t == arrow.BOOL && g.IntN(2) == 0:
		return oneOf(g.Rand, fixed("true", big.NewRat(1, 1)), fixed("FALSE", big.NewRat(0, 1)))
	}
	v := oneOf(g.Rand, numberTexts...)
	return fixed(v, numberCell(v, t))
}

// partner returns something that compares with a column.
func (g generator) partner(column int) naive[cell] {
	other := g.IntN(len(g.fields))
	a, b := g.typeOf(column), g.typeOf(other)
	mixesTimes := min(a, b) == arrow.TIMESTAMP && max(a, b) == arrow.DURATION
	if g.IntN(3) == 0 && (a == arrow.STRING) == (b == arrow.STRING) && !mixesTimes {
		return g.column(other)
	}
	return g.literal(a)
}

func (g generator) comparison(a, b naive[cell]) naive[truth] {
	operator := oneOf(g.Rand, "=", "==", "!=", "<>", "<", "<=", ">", ">=")
	if g.IntN(3) == 0 {
		a, b = b, a
	}
	return naive[truth]{a.text + operator + b.text, func(row int) truth { return naiveCompare(a.at(row), operator, b.at(row)) }}
}

func (g generator) predicate() naive[truth] {
	i := g.IntN(len(g.fields))
	x, a, b, c := g.column(i), g.partner(i), g.partner(i), g.partner(i)
	not, sign := "", yes
	if g.IntN(2) == 0 {
		not, sign = "not ", no
	}
	switch choice := g.IntN(12); {
	case choice == 0:
		return naive[truth]{x.text + " IS " + not + "NULL", func(row int) truth { return sign * truthOf(x.at(row) == nil) }}
	case choice <= 2:
		return naive[truth]{fmt.Sprintf("%s %sBetween %s and %s", x.text, not, a.text, b.text), func(row int) truth {
			return sign * min(naiveCompare(x.at(row), ">=", a.at(row)), naiveCompare(x.at(row), "<=", b.at(row)))
		}}
	case choice <= 4:
		return naive[truth]{fmt.Sprintf("%s %sIN (%s, %s,%s)", x.text, not, a.text, b.text, c.text), func(row int) truth {
			v := x.at(row)
			return sign * max(naiveCompare(v, "=", a.at(row)), naiveCompare(v, "=", b.at(row)), naiveCompare(v, "=", c.at(row)))
		}}
	case choice == 5:
		t := oneOf(g.Rand, arrow.STRING, arrow.BOOL, arrow.INT64)
		return g.comparison(g.literal(t), g.literal(t))
	case choice <= 7 && g.typeOf(i) == arrow.BOOL:
		return naive[truth]{x.text, func(row int) truth { return naiveCompare(x.at(row), "=", big.NewRat(1, 1)) }}
	}
	return g.comparison(x, a)
}

func (g generator) expression(depth int) naive[truth] {
	if depth == 0 {
		return g.predicate()
	}
	a, b, c := g.expression(g.IntN(depth)), g.expression(g.IntN(depth)), g.expression(g.IntN(depth))
	return oneOf(g.Rand,
		naive[truth]{"NOT " + a.text, func(row int) truth { return -a.at(row) }},
		naive[truth]{"(" + a.text + " AND " + b.text + ")", func(row int) truth { return min(a.at(row), b.at(row)) }},
		naive[truth]{"NOT (" + a.text + " or " + b.text + ")", func(row int) truth { return -max(a.at(row), b.at(row)) }},
		naive[truth]{"(" + a.text + " OR " + b.text + " AND NOT " + c.text + ")", func(row int) truth {
			return max(a.at(row), min(b.at(row), -c.at(row)))
		}})
}

func mustBind(t testing.TB, expression string, fields ...arrow.Field) *Filter {
	t.Helper()
	e, err := Parse(expression)
	require.NoError(t, err)
	f, err := e.Bind(arrow.NewSchema(fields, nil))
	require.NoError(t, err)
	return f
}

// requireSound checks Match and Plan against the rows that truly match.
func requireSound(t testing.TB, f *Filter, tb *table, want span.Set, context string) (maybe, sure span.Set) {
	t.Helper()
	columns := make([]arrow.Array, len(tb.arrays))
	for _, i := range f.Columns() {
		columns[i] = tb.arrays[i]
	}
	require.Equal(t, want, f.Match(nil, columns, tb.rows), context)
	maybe, sure = f.Plan(int64(tb.rows), tb.facts)
	require.Empty(t, want.Subtract(maybe), context)
	require.Empty(t, sure.Subtract(want), context)
	require.Empty(t, maybe.Subtract(span.Of(0, int64(tb.rows))), context)
	return maybe, sure
}

func TestAgreesWithNaiveEvaluation(t *testing.T) {
	var rows, matches, skipped, settled int64
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 1))
		onlyRuns := seed%3 == 0
		g := generator{r, randomTable(t, r, onlyRuns)}
		for range 25 {
			e := g.expression(r.IntN(4))
			var want span.Set
			for row := range g.rows {
				if e.at(row) == yes {
					want = want.Add(int64(row), int64(row+1))
				}
			}
			context := fmt.Sprintf("seed %d: %s", seed, e.text)
			maybe, sure := requireSound(t, mustBind(t, e.text, g.fields...), g.table, want, context)
			if onlyRuns {
				require.Equal(t, want, maybe, context)
				require.Equal(t, want, sure, context)
				continue
			}
			rows, matches = rows+int64(g.rows), matches+want.Len()
			skipped, settled = skipped+int64(g.rows)-maybe.Len(), settled+sure.Len()
			requireRulesOutIsSound(t, g.table, e.text, want)
		}
	}
	require.InDelta(t, 0.4, float64(matches)/float64(rows), 0.2, "the expressions should be neither all true nor all false")
	require.Greater(t, skipped, (rows-matches)/3)
	require.Greater(t, settled, matches/3)
}

func requireRulesOutIsSound(t *testing.T, tb *table, expression string, matches span.Set) {
	e, err := Parse(expression)
	require.NoError(t, err)
	for _, r := range matches {
		for i, field := range tb.fields {
			if value, ok := tb.cells[i][r.Lo].(string); ok {
				require.False(t, e.RulesOut(field.Name, value), "%s with %s = %q", expression, field.Name, value)
			}
		}
	}
}
