package write

import (
	"bytes"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"
)

type csvLines struct {
	names       []string
	separator   byte
	needsQuotes [256]bool
	rawText     bool
	// These name the first column to give cause for a warning.
	formula, blankLine atomic.Pointer[string]
}

func newCSV(columns []view, separator byte, rawText bool) *csvLines {
	c := &csvLines{separator: separator, rawText: rawText, needsQuotes: [256]bool{'"': true, '\n': true, '\r': true}}
	c.needsQuotes[separator] = true
	for i := range columns {
		c.names = append(c.names, columns[i].name)
	}
	return c
}

func (c *csvLines) warnings() (texts []string) {
	if name := c.formula.Load(); name != nil {
		texts = append(texts, fmt.Sprintf("text that a spreadsheet would run as a formula got a leading ', "+
			"as in column %q; --raw-text leaves it as it is", *name))
	}
	if name := c.blankLine.Load(); name != nil {
		texts = append(texts, fmt.Sprintf("a null in the only column, %q, is a blank line, "+
			"which some CSV readers skip; add --row-number to keep such rows", *name))
	}
	return texts
}

func (c *csvLines) flag(cause *atomic.Pointer[string], column int) {
	if cause.Load() == nil {
		cause.CompareAndSwap(nil, &c.names[column])
	}
}

func (c *csvLines) appendHeader(dst []byte) []byte {
	for i, name := range c.names {
		if i > 0 {
			dst = append(dst, c.separator)
		}
		dst = c.appendText(dst, []byte(name), i)
	}
	return append(dst, '\n')
}

func (c *csvLines) appendLine(dst []byte, columns []view, row int) []byte {
	for i := range columns {
		if i > 0 {
			dst = append(dst, c.separator)
		}
		if v := &columns[i]; v.isPlainNumber {
			dst = v.appendScalar(dst, v.offset+row)
			continue
		}
		v, slot := columns[i].locate(row)
		if v == nil {
			if len(columns) == 1 {
				c.flag(&c.blankLine, i)
			}
			continue
		}
		switch v.id {
		case arrow.STRING:
			dst = c.appendText(dst, v.bytes(slot), i)
		case arrow.STRUCT, arrow.LIST, arrow.FIXED_SIZE_LIST, arrow.FIXED_SIZE_BINARY:
			start := len(dst)
			dst = c.quoteFrom(v.appendBare(dst, slot, noLimit), start)
		default:
			dst = v.appendScalar(dst, slot)
		}
	}
	return append(dst, '\n')
}

func (c *csvLines) appendText(dst, text []byte, column int) []byte {
	start := len(dst)
	if !c.rawText && isFormula(text) {
		c.flag(&c.formula, column)
		dst = append(dst, '\'')
	}
	return c.quoteFrom(append(dst, text...), start)
}

// quoteFrom quotes the field dst[start:] in place, if it needs that.
func (c *csvLines) quoteFrom(dst []byte, start int) []byte {
	end := len(dst)
	if end > start && !slices.ContainsFunc(dst[start:], func(b byte) bool { return c.needsQuotes[b] }) {
		return dst
	}
	extra := 2 + bytes.Count(dst[start:], []byte{'"'})
	dst = slices.Grow(dst, extra)[:end+extra]
	dst[len(dst)-1] = '"'
	for shift := extra - 1; shift > 1; {
		end--
		dst[end+shift] = dst[end]
		if dst[end] == '"' {
			shift--
			dst[end+shift] = '"'
		}
	}
	copy(dst[start+1:], dst[start:end])
	dst[start] = '"'
	return dst
}

func isFormula(text []byte) bool {
	if len(text) < 2 {
		return false
	}
	switch text[0] {
	case '=', '@', '\t', '\r':
		return true
	case '+', '-':
		return !isUnsignedNumber(text[1:])
	}
	return false
}

// isUnsignedNumber is stricter than strconv, since a spreadsheet takes "inf"
// and "0x1p2" for formulas.
func isUnsignedNumber(text []byte) bool {
	whole, text := cutDigits(text)
	fraction := false
	if len(text) > 0 && text[0] == '.' {
		fraction, text = cutDigits(text[1:])
	}
	ok := whole || fraction
	if ok && len(text) > 1 && (text[0] == 'e' || text[0] == 'E') {
		if text = text[1:]; text[0] == '+' || text[0] == '-' {
			text = text[1:]
		}
		ok, text = cutDigits(text)
	}
	return ok && len(text) == 0
}

func cutDigits(text []byte) (found bool, rest []byte) {
	rest = bytes.TrimLeft(text, "0123456789")
	return len(rest) < len(text), rest
}
