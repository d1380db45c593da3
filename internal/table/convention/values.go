package convention

import (
	"cmp"
	"errors"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
)

// has is also true of an attribute that cannot be read.
func (o object) has(attribute string) bool {
	_, err := o.file.AttributeType(o.path, attribute)
	return !errors.Is(err, h5.ErrNotFound)
}

func (o object) attribute(name string) (arrow.Array, error) {
	a, err := o.file.Attribute(o.path, name)
	if err != nil {
		return nil, err
	}
	return o.converted(&a.Values)
}

// texts returns an attribute's elements as text; a reference gives its target's path.
func (o object) texts(attribute string) ([]string, error) {
	values, err := o.attribute(attribute)
	if err != nil {
		return nil, err
	}
	return textsOf(values), nil
}

// text returns an attribute of one element, of whatever shape, or else "".
func (o object) text(attribute string) string {
	if texts, _ := o.texts(attribute); len(texts) == 1 {
		return texts[0]
	}
	return ""
}

// referent returns what a reference attribute points to. A reference's path
// holds only in its own file, and copying a group can void it, so the place
// where the convention puts the target is taken unless the path tells otherwise.
func (o object) referent(attribute string, parent object, usual string) (dataset, error) {
	path := o.text(attribute)
	if path == "" || strings.HasSuffix(path, "/"+usual) && parent.child(usual).exists() {
		return parent.array(usual)
	}
	return object{file: o.file}.array(strings.TrimPrefix(path, "/"))
}

// mostDescription bounds the bytes of a dataset that only describes a table.
const mostDescription = 64 << 20

// read returns count elements of a 1-D dataset.
func (d dataset) read(start, count int64) (arrow.Array, error) {
	if len(d.shape) != 1 {
		return nil, d.errorf("it must be 1-D, but its shape is %v", d.shape)
	}
	values, err := d.stored([]int64{start}, []int64{count}, mostDescription)
	if err != nil {
		return nil, err
	}
	return d.converted(&values)
}

// whole returns all elements of a dataset of any rank.
func (d dataset) whole() (arrow.Array, error) {
	values, err := d.stored(make([]int64, len(d.shape)), d.shape, mostDescription)
	if err != nil {
		return nil, err
	}
	return d.converted(&values)
}

func (d dataset) stored(start, count []int64, limit int64) (h5.Values, error) {
	opened, err := d.file.Dataset(d.path)
	if err != nil {
		return h5.Values{}, err
	}
	values, err := opened.ReadValues(start, count, nil, limit)
	return values, cmp.Or(err, opened.Close())
}

func (d dataset) integers(start, count int64) ([]int64, error) {
	values, err := d.read(start, count)
	if err != nil {
		return nil, err
	}
	return d.integersOf(values)
}

func (o object) converted(v *h5.Values) (arrow.Array, error) {
	values, err := convert.Attribute(&h5.Attribute{Values: *v}, func(string) {})
	if err != nil {
		return nil, o.errorf("%w", err)
	}
	return values, nil
}

func (o object) integersOf(values arrow.Array) ([]int64, error) {
	if !arrow.IsInteger(values.DataType().ID()) {
		return nil, o.errorf("integers are needed, but it has %s", values.DataType())
	}
	integers := make([]int64, values.Len())
	arrays.Widen(integers, values.Data().(*array.Data))
	return integers, nil
}

// textsOf gives "" for nested values, which Arrow fails to print if they hold a NaN.
func textsOf(values arrow.Array) []string {
	texts := make([]string, values.Len())
	for i := range texts {
		if values.IsValid(i) && !arrow.IsNested(values.DataType().ID()) {
			texts[i] = values.ValueStr(i)
		}
	}
	return texts
}
