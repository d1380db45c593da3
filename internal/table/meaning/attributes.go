package meaning

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
)

// attributes are a dataset's, each read once and only if a rule asks for it.
type attributes struct {
	holder *h5.Dataset
	// byName has nil for those that have not been read.
	byName map[string]*attribute
	// listed is false if a damaged attribute hid the names after it.
	listed bool
}

// attribute has values or an error, or neither if it is absent.
type attribute struct {
	name   string
	values arrow.Array
	err    error
}

func attributesOf(d *h5.Dataset) *attributes {
	names, err := d.Attributes()
	all := &attributes{d, make(map[string]*attribute, len(names)), err == nil}
	for _, name := range names {
		all.byName[name] = nil
	}
	return all
}

func (all *attributes) has(name string) bool {
	if _, found := all.byName[name]; found || all.listed {
		return found
	}
	_, err := all.holder.AttributeType(name)
	return err == nil
}

func (all *attributes) get(name string) attribute {
	if !all.has(name) {
		return attribute{name: name}
	}
	if all.byName[name] == nil {
		all.byName[name] = all.read(name)
	}
	return *all.byName[name]
}

func (all *attributes) read(name string) *attribute {
	a := &attribute{name: name}
	if a.values, a.err = readAttribute(all.holder, name); a.err != nil {
		if located, ok := errors.AsType[*h5.Error](a.err); ok {
			a.err = located.Err
		}
		a.err = fmt.Errorf("its attribute %s cannot be read: %w", name, a.err)
	}
	return a
}

func readAttribute(d *h5.Dataset, name string) (arrow.Array, error) {
	const mostElements = 1024
	a, err := d.Attribute(name)
	if err != nil {
		return nil, err
	}
	if n := alloc.Product(a.Shape...); n > mostElements {
		return nil, fmt.Errorf("it has %d elements", n)
	}
	return convert.Attribute(&a, func(string) {})
}

// readAll reads a small dataset as an attribute is read.
func readAll(d *h5.Dataset, limit int64) (arrow.Array, error) {
	values, err := d.ReadValues(make([]int64, len(d.Shape)), d.Shape, nil, limit)
	if err != nil {
		return nil, err
	}
	return convert.Attribute(&h5.Attribute{Values: values}, func(string) {})
}

func (a attribute) absent() bool { return a.values == nil && a.err == nil }

// text returns an attribute that is one text, without spaces around it, or else "".
func (a attribute) text() string {
	if texts, ok := a.values.(*array.String); ok && texts.Len() == 1 {
		return strings.TrimSpace(texts.Value(0))
	}
	return ""
}

func (a attribute) numeric() bool {
	return a.values != nil && (arrow.IsInteger(a.values.DataType().ID()) || arrow.IsFloating(a.values.DataType().ID()))
}

func floatsOf(values arrow.Array) []float64 {
	floats := make([]float64, values.Len())
	arrays.Widen(floats, values.Data().(*array.Data))
	return floats
}

// number returns an attribute that must be one finite number, or usual if it is absent.
func (a attribute) number(usual float64) (float64, error) {
	if a.absent() {
		return usual, nil
	}
	if a.numeric() && a.values.Len() == 1 {
		if v := floatsOf(a.values)[0]; !math.IsNaN(v) && !math.IsInf(v, 0) {
			return v, nil
		}
	}
	return 0, a.errorf("but one finite number is needed")
}

// errorf names the attribute and its value, and goes on to say what is wrong.
func (a attribute) errorf(format string, args ...any) error {
	if a.err != nil {
		return a.err
	}
	return fmt.Errorf("its attribute %s is %s, %s", a.name, a, fmt.Sprintf(format, args...))
}

// String shows the value, alike for equal numbers of different types.
func (a attribute) String() string {
	if a.values == nil {
		return "unreadable"
	}
	items := make([]string, a.values.Len())
	for i := range items {
		items[i] = a.values.ValueStr(i)
		if id := a.values.DataType().ID(); id == arrow.STRING {
			items[i] = strconv.Quote(items[i])
		} else if v, err := strconv.ParseFloat(items[i], 64); err == nil && arrow.IsFloating(id) && v == math.Trunc(v) && math.Abs(v) < 1e15 {
			items[i] = strconv.FormatInt(int64(v), 10)
		}
	}
	if len(items) == 1 {
		return items[0]
	}
	return "[" + strings.Join(items, ", ") + "]"
}

// parentPath returns the group that the dataset was found in, and its name there.
func (r *reading) parentPath() (group, name string) {
	path := strings.TrimRight(r.dataset.Path, "/")
	slash := strings.LastIndexByte(path, '/')
	return path[:max(slash, 0)], path[slash+1:]
}

// attributeAt reads an attribute of another object. One that cannot be read is absent.
func attributeAt(f *h5.File, path, name string) attribute {
	found := attribute{name: name}
	if a, err := f.Attribute(path, name); err == nil {
		found.values, _ = convert.Attribute(&a, func(string) {})
	}
	return found
}
