package convention

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/pickle"
)

// python returns an attribute as PyTables means it, which pickles all but text
// and numbers. Those come as text, and a missing attribute as pickle.Absent.
func (o object) python(attribute string) pickle.Value {
	return o.unpickled(o.file.Attribute(o.path, attribute))
}

func (o object) unpickled(a h5.Attribute, err error) pickle.Value {
	if err != nil {
		return pickle.Value{}
	}
	if stored := bytes.TrimRight(a.Data, "\x00"); a.Type.Class == h5.String && bytes.HasSuffix(stored, []byte(".")) {
		if v, err := pickle.Parse(stored, mostDescription); err == nil {
			return v
		}
	}
	if values, err := o.converted(&a.Values); err == nil && values.Len() == 1 {
		return pickle.Of(textsOf(values)[0])
	}
	return pickle.Of("")
}

// label returns the name of an index or a series, or "" if it has none.
func (f *frame) label(name pickle.Value) (string, error) {
	if cell := name.Cell(); cell.Kind != pickle.ObjectCell && cell.Kind != pickle.MissingCell {
		return f.cellLabel(cell, 0)
	}
	return "", nil
}

// cellLabel writes a name as Python does, but joins a tuple with dots.
func (f *frame) cellLabel(cell pickle.Cell, depth int) (string, error) {
	const leastCost = 8
	if f.labelBytes += leastCost + len(cell.Text); f.labelBytes > mostDescription || depth > mostNesting {
		return "", f.errorf("the names of its columns take over %d bytes, or nest over %d deep", mostDescription, mostNesting)
	}
	switch cell.Kind {
	case pickle.TextCell:
		return convert.Name(string(cell.Text)), nil
	case pickle.MissingCell:
		return "None", nil
	case pickle.BoolCell:
		return boolLabel(cell.Int != 0), nil
	case pickle.IntCell:
		return strconv.FormatInt(cell.Int, 10), nil
	case pickle.FloatCell:
		return floatLabel(cell.Float), nil
	case pickle.TimeCell:
		return timeLabel(arrow.Timestamp(cell.Int).ToTime(cell.Unit), cell.Value.Class() == "date", cell.Zoned), nil
	case pickle.ListCell:
		parts, _ := cell.Value.Array()
		labels, err := f.cellLabels(parts, depth+1)
		return strings.Join(labels, "."), err
	}
	return "", f.errorf("a column's name is a Python object (%s), not text, a number or a time; "+
		"name its datasets to read them as they are, or save it again with text names", cell.Value.TypeName())
}

func (f *frame) cellLabels(cells pickle.Array, depth int) (labels []string, err error) {
	for i := range cells.Len() {
		label, err := f.cellLabel(cells.At(i), depth)
		if err != nil {
			return nil, err
		}
		labels = append(labels, label)
	}
	return labels, nil
}

func boolLabel(b bool) string { return map[bool]string{true: "True", false: "False"}[b] }

// floatLabel keeps the ".0" of a whole number, which tells 1.0 from 1.
func floatLabel(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return "nan"
	case size >= 1e16 || size < 1e-4 && x != 0:
		return strconv.FormatFloat(x, 'g', -1, 64)
	case x == math.Trunc(x):
		return strconv.FormatFloat(x, 'f', 1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func timeLabel(t time.Time, isDate, zoned bool) string {
	switch {
	case isDate:
		return t.Format(time.DateOnly)
	case zoned:
		return t.Format(time.DateTime + ".999999999-07:00")
	}
	return t.Format(time.DateTime + ".999999999")
}

// axisLabels returns the names that an axis of the fixed format gives to columns.
func (f *frame) axisLabels(axis string) ([]string, error) {
	levels, err := f.levelsOf(axis)
	if err != nil {
		return nil, err
	}
	if levels[0].codes == nil {
		return f.arrayLabels(levels[0].values, false)
	}
	var labels []string
	for i, l := range levels {
		parts, err := f.levelLabels(l)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			labels = parts
			continue
		}
		if err := f.checkRows(l.codes.name(), int64(len(parts)), levels[0].codes.name(), int64(len(labels))); err != nil {
			return nil, err
		}
		for j, part := range parts {
			labels[j] += "." + part
		}
	}
	return labels, nil
}

func (f *frame) levelLabels(l level) ([]string, error) {
	values, err := f.arrayLabels(l.values, true)
	if err != nil || l.codes.empty {
		return nil, err
	}
	codes, err := l.codes.integers(0, l.codes.rows())
	if err != nil {
		return nil, err
	}
	labels := make([]string, len(codes))
	for i, code := range codes {
		if code >= int64(len(values)) {
			return nil, l.codes.errorf("code %d is too large for %s", code, counted(int64(len(values)), "value"))
		}
		if labels[i] = "nan"; code >= 0 {
			labels[i] = values[code]
		}
		if f.labelBytes += len(labels[i]); f.labelBytes > mostDescription {
			return nil, f.errorf("the names of its columns take over %d bytes", mostDescription)
		}
	}
	return labels, nil
}

func (f *frame) arrayLabels(a fixedArray, isLevel bool) ([]string, error) {
	if a.empty {
		return nil, nil
	}
	if a.pickled() {
		objects, err := f.objects(a.dataset)
		if err != nil {
			return nil, err
		}
		return f.cellLabels(objects, 0)
	}
	values, err := f.axisValues(a)
	if err != nil {
		return nil, err
	}
	labels := textsOf(values)
	for i := range labels {
		switch values := values.(type) {
		case *array.Timestamp:
			t := values.DataType().(*arrow.TimestampType)
			labels[i] = timeLabel(values.Value(i).ToTime(t.Unit), a.kind == "date", t.TimeZone != "")
		case *array.Boolean:
			labels[i] = boolLabel(values.Value(i))
		case *array.Float64:
			// Names on one level are as in the first release: 1, not 1.0.
			if isLevel {
				labels[i] = floatLabel(values.Value(i))
			}
		}
		if values.IsNull(i) {
			labels[i] = "NaT"
		}
	}
	return labels, nil
}

func (f *frame) axisValues(a fixedArray) (arrow.Array, error) {
	a.missing = nil // a name is text even if it is "nan"
	converter, err := f.converter(a.element, a.pandasType)
	if err != nil {
		return nil, a.errorf("%w", err)
	} else if converter == nil {
		return a.whole()
	}
	stored, err := a.stored([]int64{0}, a.shape, mostDescription)
	if err != nil {
		return nil, err
	}
	data, err := converter.Convert(convert.Context{Memory: memory.DefaultAllocator, Warn: func(string) {}}, convert.Packed(&stored))
	if err != nil {
		return nil, a.errorf("%w", err)
	}
	return array.MakeFromData(data), nil
}
