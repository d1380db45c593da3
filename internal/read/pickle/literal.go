package pickle

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"unicode/utf8"
)

// literal reads the value of an opcode that takes nothing from the stack.
func (m *machine) literal(opcode byte) item {
	switch opcode {
	case 0x8c: // SHORT_BINUNICODE
		return m.counted(Text, 1)
	case 'X': // BINUNICODE
		return m.counted(Text, 4)
	case 0x8d: // BINUNICODE8
		return m.counted(Text, 8)
	case 'U', 'C': // SHORT_BINSTRING, SHORT_BINBYTES
		return m.counted(Bytes, 1)
	case 'T', 'B': // BINSTRING, BINBYTES
		return m.counted(Bytes, 4)
	case 0x8e, 0x96: // BINBYTES8, BYTEARRAY8
		return m.counted(Bytes, 8)
	case 'V': // UNICODE
		return m.unescape(Text, appendRawUnicode)
	case 'S': // STRING
		return m.unescape(Bytes, appendQuoted)
	case 'N': // NONE
		return item{kind: None}
	case 0x88, 0x89: // NEWTRUE, NEWFALSE
		return item{kind: Bool, bits: int64(0x89 - opcode)}
	case 'K': // BININT1
		return item{kind: Int, bits: int64(m.unsigned(1))}
	case 'M': // BININT2
		return item{kind: Int, bits: int64(m.unsigned(2))}
	case 'J': // BININT
		return m.signed(4)
	case 0x8a: // LONG1
		return m.signed(m.unsigned(1))
	case 0x8b: // LONG4
		return m.signed(m.unsigned(4))
	case 'I', 'L': // INT, LONG
		line := bytes.TrimSuffix(m.line(), []byte("L"))
		if string(line) == "00" || string(line) == "01" {
			return item{kind: Bool, bits: int64(line[1] - '0')}
		}
		return m.decimal(line)
	case 'G': // BINFLOAT
		return item{kind: Float, bits: int64(bits.ReverseBytes64(m.unsigned(8)))}
	case 'F': // FLOAT
		x, err := strconv.ParseFloat(string(m.line()), 64)
		if err != nil {
			m.fail("a float is malformed")
		}
		return item{kind: Float, bits: int64(math.Float64bits(x))}
	}
	m.fail(fmt.Sprintf("the opcode %#x is unknown, or refers to something outside", opcode))
	return item{}
}

// counted reads text that follows its length.
func (m *machine) counted(kind Kind, lengthSize uint64) item {
	length := len(m.take(m.unsigned(lengthSize)))
	return m.text(kind, m.at-length, length)
}

func (m *machine) text(kind Kind, offset, length int) item {
	if length > math.MaxInt32 {
		return item{kind: Other}
	}
	return item{kind, uint32(length), int64(offset)}
}

func (m *machine) signed(size uint64) item {
	if size > 8 {
		m.take(size)
		return item{kind: Other}
	}
	unused := 64 - 8*size
	return item{kind: Int, bits: int64(m.unsigned(size)<<unused) >> unused}
}

func (m *machine) decimal(line []byte) item {
	n, err := strconv.ParseInt(string(line), 10, 64)
	if errors.Is(err, strconv.ErrRange) {
		return item{kind: Other, bits: -1}
	} else if err != nil {
		m.fail("an integer is malformed")
	}
	return item{kind: Int, bits: n}
}

// unescape reads text in one of the forms of protocol 0.
func (m *machine) unescape(kind Kind, appendPlain func(dst, line []byte) ([]byte, error)) item {
	line, from := m.line(), len(m.unescaped)
	if !m.charge(4 * int64(len(line))) {
		return item{}
	}
	var err error
	if m.unescaped, err = appendPlain(m.unescaped, line); err != nil {
		m.fail("a string is malformed")
	}
	return m.text(kind, len(m.data)+from, len(m.unescaped)-from)
}

// appendRawUnicode reads Latin-1 in which \u and \U are the only escapes.
func appendRawUnicode(dst, line []byte) ([]byte, error) {
	for len(line) > 0 {
		r, size := rune(line[0]), 1
		if bytes.HasPrefix(line, []byte(`\u`)) {
			size = 6
		} else if bytes.HasPrefix(line, []byte(`\U`)) {
			size = 10
		}
		if size > 1 {
			code, err := strconv.ParseUint(string(line[2:min(size, len(line))]), 16, 31)
			if err != nil || size > len(line) {
				return dst, strconv.ErrSyntax
			}
			r = rune(code)
		}
		dst, line = utf8.AppendRune(dst, r), line[size:]
	}
	return dst, nil
}

// appendQuoted reads the repr of a Python 2 str.
func appendQuoted(dst, line []byte) ([]byte, error) {
	if len(line) < 2 || line[0] != line[len(line)-1] || line[0] != '\'' && line[0] != '"' {
		return dst, strconv.ErrSyntax
	}
	for rest := string(line[1 : len(line)-1]); rest != ""; {
		if rest[0] != '\\' {
			dst, rest = append(dst, rest[0]), rest[1:]
			continue
		}
		r, _, tail, err := strconv.UnquoteChar(rest, line[0])
		if err != nil {
			return dst, err
		}
		dst, rest = append(dst, byte(r)), tail
	}
	return dst, nil
}
