package where

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Error is a fault at one place in an expression.
type Error struct {
	Text   string // the expression
	Offset int    // in bytes
	Msg    string
	Syntax bool // false for an unknown column or a type error
}

// contextRunes is how much of a long expression is shown on each side of a fault.
const contextRunes = 60

// Error returns the message, and on two more lines the expression and a caret
// under the fault.
func (e *Error) Error() string {
	offset := min(max(e.Offset, 0), len(e.Text))
	before, after := printable(e.Text[:offset]), printable(e.Text[offset:])
	if len(before) > contextRunes {
		before = append([]rune("..."), before[len(before)-contextRunes:]...)
	}
	if len(after) > contextRunes {
		after = append(after[:contextRunes], []rune("...")...)
	}
	indent := 0
	for _, r := range before {
		indent += cells(r)
	}
	return string(printable(e.Msg)) + "\n  " + string(before) + string(after) + "\n  " + strings.Repeat(" ", indent) + "^"
}

// Multiline tells a door that the line breaks in the message are meant, and
// need no escaping.
func (e *Error) Multiline() {}

// printable puts text on one line, without control characters.
func printable(text string) []rune {
	runes := []rune(text)
	for i, r := range runes {
		if unicode.IsSpace(r) {
			runes[i] = ' '
		} else if !unicode.IsPrint(r) {
			runes[i] = unicode.ReplacementChar
		}
	}
	return runes
}

// cells returns the width of r on a terminal.
func cells(r rune) int {
	if unicode.In(r, unicode.Mn, unicode.Me) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}
