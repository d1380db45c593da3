package where

import "slices"

// maxDepth bounds brackets and NOTs within one another, and with them the
// recursion of every later step.
const maxDepth = 64

var operators = map[string]outcome{
	"=": equal, "==": equal,
	"!=": less | greater | unordered, "<>": less | greater | unordered,
	"<": less, "<=": less | equal,
	">": greater, ">=": greater | equal,
}

// Parse reads an expression. Its errors are of type *Error.
//
//	or        = and { OR and }
//	and       = not { AND not }
//	not       = NOT not | "(" or ")" | predicate
//	predicate = operand [ operator operand | IS [NOT] NULL
//	          | [NOT] BETWEEN operand AND operand
//	          | [NOT] IN "(" operand { "," operand } ")" ]
//	operand   = name | "name" | 'text' | [+|-] number | TRUE | FALSE | NULL
//	          | "(" operand ")"
func Parse(text string) (*Expr, error) {
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := parser{text: text, tokens: tokens}
	root := p.or()
	if p.next().kind != endToken {
		p.expected("AND, OR or the end")
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Expr{text: text, root: root}, nil
}

// parser keeps its first error and then skips to the end, so that its rules
// unwind without checks.
type parser struct {
	text   string
	tokens []token // those that are left, always with the endToken
	depth  int
	err    error
}

func (p *parser) next() token { return p.tokens[0] }

func (p *parser) fail(offset int, format string, args ...any) {
	if p.err == nil {
		p.err = syntaxError(p.text, offset, format, args...)
	}
	p.tokens = p.tokens[len(p.tokens)-1:]
}

func (p *parser) expected(what string) {
	switch t := p.next(); {
	case t.kind == endToken:
		p.fail(t.offset, "expected %s, but the expression ends", what)
	case t.kind == symbolToken && (t.value == "-" || t.value == "+"):
		p.fail(t.offset, "unexpected %q%s", t.value, noArithmetic)
	default:
		p.fail(t.offset, "expected %s, found %.40q", what, p.text[t.offset:t.end])
	}
}

func (p *parser) accept(symbol string) bool {
	if t := p.next(); t.kind != symbolToken || t.value != symbol {
		return false
	}
	p.tokens = p.tokens[1:]
	return true
}

func (p *parser) require(symbol, what string) {
	if !p.accept(symbol) {
		p.expected(what)
	}
}

func (p *parser) or() *syntax  { return p.chain(anySyntax, "OR", p.and) }
func (p *parser) and() *syntax { return p.chain(allSyntax, "AND", p.not) }

func (p *parser) chain(kind syntaxKind, separator string, link func() *syntax) *syntax {
	children := []*syntax{link()}
	for p.accept(separator) {
		children = append(children, link())
	}
	if len(children) == 1 {
		return children[0]
	}
	return &syntax{kind: kind, children: children}
}

func (p *parser) not() *syntax {
	offset := p.next().offset
	switch {
	case p.accept("NOT"):
		inner := nested(p, offset, p.not)
		inner.negated = !inner.negated
		return inner
	case p.accept("("):
		inner := nested(p, offset, p.or)
		p.require(")", `AND, OR or ")"`)
		if inner.kind == bareSyntax && !inner.negated {
			return p.predicate(inner.left)
		}
		return inner
	}
	return p.predicate(p.operand())
}

func nested[T any](p *parser, offset int, rule func() T) T {
	if p.depth++; p.depth > maxDepth {
		p.fail(offset, "brackets and NOT nest more than %d deep", maxDepth)
	}
	inner := rule()
	p.depth--
	return inner
}

// operator returns the outcomes of the next token, if that is an operator.
func (p *parser) operator() outcome {
	if t := p.next(); t.kind == symbolToken {
		return operators[t.value]
	}
	return 0
}

func (p *parser) predicate(left *operand) *syntax {
	compare := func(accepts outcome) *syntax {
		return &syntax{kind: comparisonSyntax, left: left, accepts: accepts, right: p.operand()}
	}
	if accepts := p.operator(); accepts != 0 {
		p.tokens = p.tokens[1:]
		comparison := compare(accepts)
		if p.operator() != 0 {
			p.fail(p.next().offset, "comparisons do not chain; use AND or BETWEEN")
		}
		return comparison
	}
	if p.accept("IS") {
		negated := p.accept("NOT")
		p.require("NULL", "NULL")
		return &syntax{kind: isNullSyntax, negated: negated, left: left}
	}

	negated := p.accept("NOT")
	switch {
	case p.accept("BETWEEN"):
		low := compare(greater | equal)
		p.require("AND", "AND")
		return &syntax{kind: allSyntax, negated: negated, children: []*syntax{low, compare(less | equal)}}
	case p.accept("IN"):
		p.require("(", `"("`)
		list := p.chain(anySyntax, ",", func() *syntax { return compare(equal) })
		p.require(")", `"," or ")"`)
		list.negated = negated
		return list
	case negated:
		p.expected("BETWEEN or IN")
	case p.next().kind != endToken && p.next().kind != symbolToken:
		p.expected("a comparison")
	}
	return &syntax{kind: bareSyntax, left: left}
}

func (p *parser) operand() *operand {
	offset := p.next().offset
	if p.accept("(") {
		inner := nested(p, offset, p.operand)
		p.require(")", `")"`)
		return inner
	}
	if negative := p.accept("-"); negative || p.accept("+") {
		return p.signedNumber(offset, negative)
	}
	t := p.next()
	o := &operand{offset: offset, text: t.value}
	switch {
	case t.kind == wordToken:
		o.number = namedNumber(t.value, false)
	case t.kind == quotedNameToken:
		o.kind = nameOperand
	case t.kind == textToken:
		o.kind = textOperand
	case t.kind == numberToken:
		o.kind, o.number = numberOperand, decimalNumber(t.value, false)
	case t.value == "TRUE":
		o.kind, o.number = boolOperand, one
	case t.value == "FALSE":
		o.kind, o.number = boolOperand, zero
	case t.value == "NULL":
		o.kind = nullOperand
	case slices.Contains(keywords, t.value):
		p.fail(offset, "expected a column or a value, found %s; a column of that name goes in double quotes", t.value)
		return o
	default:
		p.expected("a column or a value")
		return o
	}
	p.tokens = p.tokens[1:]
	return o
}

func (p *parser) signedNumber(offset int, negative bool) *operand {
	t := p.next()
	o := &operand{kind: numberOperand, offset: offset, text: p.text[offset:offset+1] + t.value}
	switch t.kind {
	case numberToken:
		o.number = decimalNumber(t.value, negative)
	case wordToken:
		o.number = namedNumber(t.value, negative)
	}
	if o.number == nil {
		p.expected("a number after the sign")
		return o
	}
	p.tokens = p.tokens[1:]
	return o
}
