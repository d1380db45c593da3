// Package where parses row conditions, evaluates them a vector at a time, and
// works out from runs and block statistics which rows need not be read.
//
// Conditions follow SQL's three-valued logic and IEEE's NaN. Binding pushes
// every NOT down to the comparisons, so that later steps only ask where a
// condition is true and never have to tell false from unknown.
package where

import "cmp"

// Expr is a parsed expression. It is immutable.
type Expr struct {
	text string
	root *syntax
}

type syntaxKind uint8

const (
	allSyntax        syntaxKind = iota // AND of the children
	anySyntax                          // OR of the children
	comparisonSyntax                   // of left and right
	isNullSyntax                       // of left
	bareSyntax                         // left stands as a condition
)

// syntax is a node of the parse tree, which has BETWEEN and IN spelt out as
// comparisons.
type syntax struct {
	kind        syntaxKind
	negated     bool
	children    []*syntax
	left, right *operand
	accepts     outcome
}

// needsAll reports whether an AND or OR, under a NOT if negated, is true only
// where all its children are.
func (s *syntax) needsAll(negated bool) bool { return (s.kind == allSyntax) != negated }

type operandKind uint8

const (
	nameOperand operandKind = iota
	numberOperand
	textOperand
	boolOperand
	nullOperand
)

// operand is a column's name or a literal.
type operand struct {
	kind   operandKind
	offset int
	text   string  // without quotes
	number *number // of a number or a boolean, and of a bare name like inf
}

// outcome is a set of the ways in which two values may compare. An operator
// is the outcomes that it accepts.
type outcome uint8

const (
	less outcome = 1 << iota
	equal
	greater
	unordered // one is NaN
)

// negatedIf returns the outcomes of NOT (a o b) if negated, else o.
func (o outcome) negatedIf(negated bool) outcome {
	if negated {
		return o ^ (less | equal | greater | unordered)
	}
	return o
}

// mirrored returns o as seen from the other operand.
func (o outcome) mirrored() outcome { return o&(equal|unordered) | o&less<<2 | o&greater>>2 }

func (o outcome) has(other outcome) bool { return o&other != 0 }

func order[T cmp.Ordered](a, b T) outcome {
	switch {
	case a < b:
		return less
	case a > b:
		return greater
	case a == b:
		return equal
	}
	return unordered
}

// orderLiterals compares two literals. With a NULL there is no outcome, which
// no operator accepts. ok is false unless they are literals that compare.
func orderLiterals(a, b *operand) (result outcome, ok bool) {
	switch {
	case a.kind == nullOperand || b.kind == nullOperand:
		return 0, true
	case a.kind == nameOperand || b.kind == nameOperand:
		return 0, false
	case a.kind == textOperand && b.kind == textOperand:
		return order(a.text, b.text), true
	case a.number != nil && b.number != nil:
		return a.number.order(b.number), true
	}
	return 0, false
}

// RulesOut reports whether it is certain, whatever the other columns are, that
// no row matches when a text column has this value.
func (e *Expr) RulesOut(column, value string) bool {
	known := &operand{kind: textOperand, text: value}
	return !e.root.mayHold(false, func(o *operand) *operand {
		if o.kind == nameOperand && o.text == column {
			return known
		}
		return o
	})
}

func (s *syntax) mayHold(negated bool, resolve func(*operand) *operand) bool {
	negated = negated != s.negated
	switch s.kind {
	case comparisonSyntax:
		result, ok := orderLiterals(resolve(s.left), resolve(s.right))
		return !ok || s.accepts.negatedIf(negated).has(result)
	case isNullSyntax:
		kind := resolve(s.left).kind
		return kind == nameOperand || (kind == nullOperand) != negated
	case bareSyntax:
		return s.left.kind != boolOperand || s.left.number.isZero() == negated
	}
	all := s.needsAll(negated)
	for _, child := range s.children {
		if child.mayHold(negated, resolve) != all {
			return !all
		}
	}
	return all
}
