package write

import (
	"math"
	"strconv"
	"unicode/utf8"

	"github.com/apache/arrow/go/v17/arrow"
)

const noLimit = math.MaxInt

// AppendJSON appends one value of a as JSON Lines would have it. A type that no
// Writer takes gives Arrow's own text for the value, as a string.
func AppendJSON(dst []byte, a arrow.Array, row int) []byte {
	v, ok := newView("", a.DataType(), false)
	if !ok {
		return appendJSONString(dst, []byte(a.ValueStr(row)))
	}
	v.bind(a.Data())
	return v.appendJSON(dst, row, noLimit)
}

type jsonLines struct{}

func (jsonLines) appendHeader(dst []byte) []byte { return dst }
func (jsonLines) warnings() []string             { return nil }

func (jsonLines) appendLine(dst []byte, columns []view, row int) []byte {
	return append(appendJSONObject(dst, columns, row, noLimit), '\n')
}

// appendJSON appends a row's value. Lists end early once dst is longer than
// limit, which suits a caller that cuts the text there.
func (v *view) appendJSON(dst []byte, row, limit int) []byte {
	v, slot := v.locate(row)
	if v == nil {
		return append(dst, "null"...)
	}
	return v.appendJSONSlot(dst, slot, limit)
}

func (v *view) appendJSONSlot(dst []byte, slot, limit int) []byte {
	switch v.id {
	case arrow.STRING:
		return appendJSONString(dst, v.bytes(slot))
	case arrow.FLOAT32, arrow.FLOAT64:
		return appendJSONFloat(dst, v.float(slot), 8*v.size)
	case arrow.TIMESTAMP, arrow.FIXED_SIZE_BINARY:
		return append(v.appendScalar(append(dst, '"'), slot), '"')
	case arrow.STRUCT:
		return appendJSONObject(dst, v.children, slot, limit)
	case arrow.LIST, arrow.FIXED_SIZE_LIST:
		dst = append(dst, '[')
		from, to := v.extent(slot, slot+1)
		for row := from; row < to && len(dst) <= limit; row++ {
			if row > from {
				dst = append(dst, ',')
			}
			dst = v.children[0].appendJSON(dst, row, limit)
		}
		return append(dst, ']')
	}
	return v.appendScalar(dst, slot)
}

func appendJSONObject(dst []byte, members []view, row, limit int) []byte {
	dst = append(dst, '{')
	for i := range members {
		if i > 0 {
			dst = append(dst, ',')
		}
		v := &members[i]
		if dst = append(dst, v.key...); v.isPlainNumber && !arrow.IsFloating(v.id) {
			dst = v.appendScalar(dst, v.offset+row)
		} else {
			dst = v.appendJSON(dst, row, limit)
		}
	}
	return append(dst, '}')
}

// appendJSONFloat minds parsers, Python's for one, that read bare digits as an
// exact integer: that has no -0, and from 1e16 differs from the float.
func appendJSONFloat(dst []byte, x float64, width int) []byte {
	switch {
	case x == 0 && math.Signbit(x):
		return append(dst, "-0.0"...)
	case math.Abs(x) < 1e16:
		return appendFloat(dst, x, width)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return append(appendFloat(append(dst, '"'), x, width), '"')
	}
	return strconv.AppendFloat(dst, x, 'e', -1, width)
}

// appendJSONString also escapes what some readers take for the end of a line,
// and replaces bytes that are not UTF-8.
func appendJSONString(dst, text []byte) []byte {
	dst = append(dst, '"')
	copied := 0
	for i := 0; i < len(text); {
		if c := text[i]; c >= ' ' && c < 0x7f && c != '"' && c != '\\' {
			i++
			continue
		}
		r, size := utf8.DecodeRune(text[i:])
		if size == 1 || r < 0xa0 || r == '\u2028' || r == '\u2029' {
			dst = appendJSONEscape(append(dst, text[copied:i]...), r)
			copied = i + size
		}
		i += size
	}
	return append(append(dst, text[copied:]...), '"')
}

func appendJSONEscape(dst []byte, r rune) []byte {
	const hex = "0123456789abcdef"
	switch r {
	case '"', '\\':
		return append(dst, '\\', byte(r))
	case '\n':
		return append(dst, `\n`...)
	case '\r':
		return append(dst, `\r`...)
	case '\t':
		return append(dst, `\t`...)
	}
	return append(dst, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
}
