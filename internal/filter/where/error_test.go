package where

import (
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// In these, § marks the place that the error points at.
var (
	syntaxErrors = map[string]string{
		"§":                 "expected a column or a value, but the expression ends",
		"x = §":             "but the expression ends",
		"x = 1 §y":          `expected AND, OR or the end, found "y"`,
		"(x = 1§":           `expected AND, OR or ")"`,
		"x = 1§)":           `found ")"`,
		"x = §'a''":         "this ' is never closed",
		`§"x = 1`:           `this " is never closed`,
		"x > 1 §&& y":       "write AND",
		"x §+ 1 > 2":        "no arithmetic",
		"x = -§y":           "expected a number after the sign",
		"1 < x §< 2":        "use AND or BETWEEN",
		"x IN (§)":          "expected a column or a value",
		"x IN §1":           `expected "("`,
		"x IN (1 §2)":       `expected "," or ")"`,
		"x BETWEEN 1 §OR 2": "expected AND",
		"x IS §1":           "expected NULL",
		"x NOT §= 1":        "expected BETWEEN or IN",
		"x §LIKE 'a'":       "expected a comparison",
		"§in = 1":           "a column of that name goes in double quotes",
		"§2theta > 1":       `"2theta" is not a number`,
		"x = §1.2.3":        "is not a number",
		"x = §1e":           "is not a number",
		"x = §\xff":         `unexpected "\xff"`,

		strings.Repeat("(", 64) + "§(x" + strings.Repeat(")", 65): "more than 64 deep",
		"x = " + strings.Repeat("(", 64) + "§((((":                "more than 64 deep",
		strings.Repeat("NOT ", 64) + "§NOT x":                     "more than 64 deep",
	}
	bindErrors = map[string]string{
		"§cuont > 1":           `no column is named "cuont"; did you mean "count"?`,
		"§x > 1":               `did you mean "a.x"?`,
		"§qqq IS NULL":         `the columns are "c0", "count"`,
		"state = §ON":          "text goes in single quotes",
		`count = §"nan"`:       "no column is named",
		"count IN (1, §'2')":   `cannot compare column "count" (int64) with the text "2"; a number has no quotes`,
		"§-1 = name":           `cannot compare column "name" (utf8) with the number -1`,
		"count = §TRUE":        "write 1 or 0",
		"ok = §'TRUE'":         "without quotes",
		"name = §count":        "cannot compare",
		"s = §wait":            "cannot compare",
		"1 = §'1'":             "cannot compare",
		"s > §'2024-02-30'":    "write a time like",
		"s > §'yesterday'":     "write a time like",
		"FALSE AND §list = 1":  "can only be tested with IS NULL or IS NOT NULL",
		"§small_codes = 'a'":   "can only be tested with IS NULL",
		"ok AND §count":        `column "count" (int64) is not a condition`,
		"NOT §1":               "the number 1 is not a condition",
		"nothing = 1 OR §'ok'": "is not a condition",
	}
)

func compile(expression string, tb *table) (*Filter, error) {
	e, err := Parse(expression)
	if err != nil {
		return nil, err
	}
	return e.Bind(arrow.NewSchema(tb.fields, nil))
}

func TestErrorsPointAtTheirPlace(t *testing.T) {
	tb := sample(t)
	for syntax, cases := range map[bool]map[string]string{true: syntaxErrors, false: bindErrors} {
		for marked, message := range cases {
			before, after, _ := strings.Cut(marked, "§")
			_, err := compile(before+after, tb)
			var fault *Error
			require.ErrorAs(t, err, &fault, marked)
			assert.Contains(t, fault.Msg, message, marked)
			assert.Equal(t, Error{before + after, len(before), fault.Msg, syntax}, *fault)
		}
	}
}

func TestNestingUpToTheLimit(t *testing.T) {
	tb := sample(t)
	nested := strings.Repeat("NOT (", 32) + "ok" + strings.Repeat(")", 32)
	requireSound(t, mustBind(t, nested, tb.fields...), tb, setOf(0, 1, 3, 4), nested)
}

func TestErrorText(t *testing.T) {
	assert.Equal(t, "bad\n  温度 >  �x\n           ^", (&Error{Text: "温度 >\n\t\x1bx", Offset: 11, Msg: "bad"}).Error())

	side := strings.Repeat("a", 60)
	assert.Equal(t, "bad\n  ..."+side+side+"...\n"+strings.Repeat(" ", 65)+"^",
		(&Error{Text: strings.Repeat("a", 1000), Offset: 500, Msg: "bad"}).Error())
}

func FuzzExpression(f *testing.F) {
	for _, cases := range []map[string]string{examples, syntaxErrors, bindErrors} {
		for expression := range cases {
			if len(expression) < 100 {
				f.Add(strings.ReplaceAll(expression, "§", ""))
			}
		}
	}
	tb := sample(f)
	f.Fuzz(func(t *testing.T, expression string) {
		filter, err := compile(expression, tb)
		if err != nil {
			var fault *Error
			require.ErrorAs(t, err, &fault)
			require.LessOrEqual(t, fault.Offset, len(expression))
			require.Equal(t, 2, strings.Count(err.Error(), "\n"))
			require.NotContains(t, err.Error(), "\x1b")
			return
		}
		matches := filter.Match(nil, tb.arrays, tb.rows)
		requireSound(t, filter, tb, matches, expression)
		// This fails only by nesting too deep.
		if opposite, err := compile("NOT ("+expression+")", tb); err == nil {
			require.Empty(t, matches.Intersect(opposite.Match(nil, tb.arrays, tb.rows)))
		} else {
			require.ErrorContains(t, err, "deep")
		}
	})
}
