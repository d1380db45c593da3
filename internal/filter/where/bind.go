package where

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/phrase"
)

// Bind checks e against a schema. Its errors are of type *Error.
func (e *Expr) Bind(schema *arrow.Schema) (*Filter, error) {
	b := binder{text: e.text, schema: schema, used: map[int]bool{}}
	root, err := b.bind(e.root, false)
	if err != nil {
		return nil, err
	}
	return &Filter{root: root, columns: slices.Sorted(maps.Keys(b.used))}, nil
}

type binder struct {
	text   string
	schema *arrow.Schema
	used   map[int]bool // the columns named so far
}

// term is an operand with its name looked up. column is nil for a literal.
type term struct {
	*operand
	column *column
}

func (t term) String() string {
	switch {
	case t.column != nil:
		return fmt.Sprintf("column %q (%s)", t.column.name, t.column.values)
	case t.kind == textOperand:
		return fmt.Sprintf("the text %.40q", t.text)
	case t.kind == numberOperand:
		return fmt.Sprintf("the number %.40s", t.text)
	}
	return t.text
}

func (b *binder) errorAt(o *operand, format string, args ...any) error {
	return &Error{Text: b.text, Offset: o.offset, Msg: fmt.Sprintf(format, args...)}
}

// bind returns the condition that holds where s is true, or, if negated, where
// s is false.
func (b *binder) bind(s *syntax, negated bool) (condition, error) {
	negated = negated != s.negated
	if s.kind == allSyntax || s.kind == anySyntax {
		children := make([]condition, len(s.children))
		for i, child := range s.children {
			var err error
			if children[i], err = b.bind(child, negated); err != nil {
				return nil, err
			}
		}
		return join(children, s.needsAll(negated)), nil
	}

	left, err := b.resolve(s.left, false)
	if err != nil {
		return nil, err
	}
	switch s.kind {
	case isNullSyntax:
		if left.column == nil {
			return constant((left.kind == nullOperand) != negated), nil
		}
		return &membership{column: left.column.index, values: left.column.constantSet(negated), null: !negated}, nil
	case bareSyntax:
		if left.kind != boolOperand && left.kind != nullOperand && (left.column == nil || !left.column.is(arrow.BOOL)) {
			return nil, b.errorAt(s.left, "%s is not a condition; compare it with something", left)
		}
		return b.comparison(left, equal.negatedIf(negated), term{operand: &operand{kind: boolOperand, number: one}})
	}
	right, err := b.resolve(s.right, left.column != nil && left.column.domain == textDomain)
	if err != nil {
		return nil, err
	}
	return b.comparison(left, s.accepts.negatedIf(negated), right)
}

func (b *binder) resolve(o *operand, textExpected bool) (term, error) {
	if o.kind != nameOperand {
		return term{operand: o}, nil
	}
	found := b.schema.FieldIndices(o.text)
	switch {
	case len(found) > 1:
		return term{}, b.errorAt(o, "%d columns are named %q", len(found), o.text)
	case len(found) == 0 && o.number != nil:
		literal := *o
		literal.kind = numberOperand
		return term{operand: &literal}, nil
	case len(found) == 0:
		return term{}, b.errorAt(o, "no column is named %q%s", o.text, b.adviceOnName(o.text, textExpected))
	}
	c := newColumn(b.schema, found[0])
	if c.is(arrow.NULL) {
		return term{operand: &operand{kind: nullOperand, offset: o.offset}}, nil
	}
	b.used[c.index] = true
	return term{o, c}, nil
}

func (b *binder) adviceOnName(name string, textExpected bool) string {
	const maxListed = 12
	var names, listed []string
	for i, field := range b.schema.Fields() {
		if names = append(names, field.Name); i < maxListed {
			listed = append(listed, fmt.Sprintf("%q", field.Name))
		}
	}
	hint := phrase.Hint(name, names)
	switch {
	case textExpected:
		return " (text goes in single quotes)" + hint
	case hint != "" || len(names) == 0:
		return hint
	case len(names) > maxListed:
		return fmt.Sprintf("; the columns are %s and %d more", strings.Join(listed, ", "), len(names)-maxListed)
	}
	return "; the columns are " + strings.Join(listed, ", ")
}

func (b *binder) comparison(left term, accepts outcome, right term) (condition, error) {
	for _, t := range []term{left, right} {
		if t.column != nil && t.column.domain == noDomain {
			return nil, b.errorAt(t.operand, "%s can only be tested with IS NULL or IS NOT NULL", t)
		}
	}
	if result, ok := orderLiterals(left.operand, right.operand); ok {
		return constant(accepts.has(result)), nil
	}
	if left.column == nil && right.column != nil {
		left, accepts, right = right, accepts.mirrored(), left
	}
	switch {
	case left.column == nil:
	case right.column == nil:
		if values := left.column.literalSet(accepts, right.operand); values != nil {
			return &membership{column: left.column.index, values: values}, nil
		}
	case left.column.comparesWith(right.column):
		return newPair(left.column, accepts, right.column), nil
	}
	return nil, b.errorAt(right.operand, "cannot compare %s with %s%s", left, right, adviceOnTypes(left, right))
}

func adviceOnTypes(left, right term) string {
	switch {
	case left.column == nil || right.column != nil:
		return ""
	case left.column.domain == textDomain:
		return "; text goes in single quotes"
	case left.column.is(arrow.TIMESTAMP):
		return "; write a time like '2024-01-31' or '2024-01-31T12:30:00.5Z'"
	case left.column.is(arrow.BOOL):
		return "; write TRUE or FALSE without quotes"
	case right.kind == boolOperand:
		return "; write 1 or 0"
	}
	return "; a number has no quotes"
}
