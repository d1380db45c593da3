package convention

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/pickle"
	"github.com/h5read/h5read/internal/table/spec"
)

// pandasType is what attributes say that stored values are.
type pandasType struct {
	// kind is a NumPy type's name, or a word such as "integer" or "date".
	kind string
	// zone is a time zone, and period the frequency of periods.
	zone, period pickle.Value
	// missing is the text that stands for null, if any.
	missing *string
}

// storedKinds, less their sizes, mean just what HDF5's type does.
var storedKinds = []string{"", "int", "uint", "integer", "float", "complex", "bool", "bytes", "string", "str", "|S"}

var errKind = errors.New("values of an unknown kind")

// typed returns a column of elements as what they are.
func (f *frame) typed(c spec.Column, element *h5.Type, t pandasType) (frameColumn, error) {
	converter, err := f.converter(element, t)
	switch {
	case errors.Is(err, errKind):
		return frameColumn{leftOut: err}, nil
	case err != nil:
		return frameColumn{}, object{f.file, c.Path}.errorf("%w", err)
	case converter != nil:
		c.Recipe = &spec.Recipe{Make: func(_ *column.Env, stored *column.Dataset) (column.Sized, error) {
			return stored.ConvertedBy(func(*h5.Type) (*convert.Converter, error) { return converter, nil })
		}}
	}
	return frameColumn{Column: c}, nil
}

// converter returns nil for elements that are just what they seem.
func (f *frame) converter(element *h5.Type, t pandasType) (*convert.Converter, error) {
	name, unit, _ := strings.Cut(strings.TrimSuffix(t.kind, "]"), "[")
	switch {
	case name == "datetime64" || name == "timedelta64":
		return timeConverter(element, name, unit, t.zone)
	case name == "date":
		return dateConverter(element)
	case name == "integer" && t.period.Kind() > pickle.None:
		return periodConverter(element, t.period)
	case !slices.Contains(storedKinds, strings.TrimRight(t.kind, "0123456789")):
		return nil, fmt.Errorf("%w, %q", errKind, t.kind)
	case element.Bitfield: // PyTables' booleans
		return convert.NewAs(element, "bool")
	case element.Class == h5.String && t.kind != "":
		return f.textConverter(element, t.missing)
	}
	return nil, nil
}

var defaultMissing = new("nan")

// missingText reads an attribute that, since pandas 3.1, gives one column its
// own text for null, or none.
func missingText(own pickle.Value, otherwise *string) *string {
	switch {
	case own.Kind() == pickle.Absent:
		return otherwise
	case own.String() == "":
		return nil
	}
	return new(own.String())
}

func (f *frame) textConverter(element *h5.Type, missing *string) (*convert.Converter, error) {
	declared := f.python("encoding").String()
	name := strings.ReplaceAll(strings.ToLower(declared), "_", "-")
	var text *convert.Converter
	switch name {
	case "", "utf-8", "utf8", "utf", "u8", "ascii", "us-ascii": // Python 2 declared none
		text, _ = convert.New(element)
	case "utf-16", "utf16", "utf-16-le", "utf-16le":
		text = convert.NewEncodedText(element, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), 2)
	case "utf-16-be", "utf-16be":
		text = convert.NewEncodedText(element, unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM), 2)
	default:
		charset := charsetNamed(name)
		if charset == nil {
			return nil, fmt.Errorf(`the attribute encoding is %q, which cannot be read; save it again with encoding="UTF-8"`, declared)
		}
		text = convert.NewEncodedText(element, charset, 1)
	}
	if missing != nil {
		text = convert.NullingText(text, *missing)
	}
	return text, nil
}

// charsetNamed knows Python's names where the web's differ or mean something else.
func charsetNamed(name string) encoding.Encoding {
	switch name {
	case "latin-1", "latin1", "latin", "l1", "iso-8859-1", "iso8859-1":
		return charmap.ISO8859_1
	case "utf-8-sig":
		return unicode.UTF8BOM
	case "cp437":
		return charmap.CodePage437
	case "cp850":
		return charmap.CodePage850
	case "cp852":
		return charmap.CodePage852
	case "mac-roman", "macroman":
		return charmap.Macintosh
	}
	name = strings.NewReplacer("cp874", "windows-874", "cp932", "shift-jis", "cp936", "gbk", "cp949", "euc-kr", "cp950", "big5",
		"latin9", "iso-8859-15", "latin-9", "iso-8859-15", "latin-", "latin").Replace(name)
	if charset, _ := htmlindex.Get(name); charset != encoding.Replacement {
		return charset
	}
	return nil
}
