package convention

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/pickle"
	"github.com/h5read/h5read/internal/table/spec"
)

// A fixed-format frame has its column names in axis0 and its index in axis1.
// Columns of one type share blockN_values, and blockN_items names them. An axis
// of several levels is NAME_levelN, the values, and NAME_labelN, the codes.

func (f *frame) readFixedSeries() (err error) {
	if f.index, err = f.fixedIndex("index"); err != nil {
		return err
	}
	name, err := f.label(f.python("name"))
	if err != nil {
		return err
	}
	return f.addBlock("values", []string{cmp.Or(name, "values")})
}

func (f *frame) readFixedFrame() (err error) {
	if f.index, err = f.fixedIndex("axis1"); err != nil {
		return err
	}
	blocks, err := f.count("nblocks")
	if err != nil {
		return err
	}
	for block := range blocks {
		labels, err := f.axisLabels(fmt.Sprintf("block%d_items", block))
		if err == nil && len(labels) > 0 {
			err = f.addBlock(fmt.Sprintf("block%d_values", block), labels)
		}
		if err != nil {
			return err
		}
	}
	order, err := f.axisLabels("axis0")
	if err != nil {
		return err
	}
	return f.arrange(order)
}

func (f *frame) count(attribute string) (int, error) {
	n, err := strconv.Atoi(f.mark(attribute))
	if err != nil || n < 0 {
		return 0, f.errorf("the pandas %s has no count in its attribute %s", f.mark("pandas_type"), attribute)
	}
	return n, nil
}

// fixedArray is an axis or a block.
type fixedArray struct {
	dataset
	pandasType
	// empty is set also for the placeholder of one element that stands for no rows.
	empty bool
}

func (a fixedArray) pickled() bool { return a.element.Class == h5.Sequence }

func (f *frame) openBlock(name string) (fixedArray, error) {
	d, err := f.array(name)
	if err != nil {
		return fixedArray{}, err
	}
	t := pandasType{kind: d.text("value_type"), zone: d.python("tz")}
	return fixedArray{d, t, d.has("shape") || slices.Contains(d.shape, 0)}, nil
}

func (f *frame) openAxis(name string) (fixedArray, error) {
	a, err := f.openBlock(name)
	if err != nil {
		return a, err
	}
	if len(a.shape) != 1 {
		return a, a.errorf("an index must be 1-D, but its shape is %v", a.shape)
	}
	a.kind, a.missing = a.text("kind"), missingText(a.python("nan_rep"), defaultMissing)
	if class := a.python("index_class"); class.String() == "period" || class.Class() == "PeriodIndex" {
		a.period = cmp.Or(a.python("freq"), pickle.Of(""))
	}
	return a, nil
}

// level is an axis, or one of its levels.
type level struct {
	values fixedArray
	codes  *fixedArray
}

func (f *frame) levelsOf(axis string) ([]level, error) {
	switch variety := f.mark(axis + "_variety"); variety {
	case "regular", "":
		values, err := f.openAxis(axis)
		return []level{{values: values}}, err
	case "multi":
	default:
		return nil, f.unsupported("a pandas object with an index of the variety " + variety)
	}
	n, err := f.count(axis + "_nlevels")
	if err != nil {
		return nil, err
	}
	var levels []level
	for i := range max(n, 1) {
		values, err := f.openAxis(fmt.Sprintf("%s_level%d", axis, i))
		if err != nil {
			return nil, err
		}
		codes, err := f.openBlock(fmt.Sprintf("%s_label%d", axis, i))
		if err != nil {
			return nil, err
		}
		levels = append(levels, level{values, &codes})
	}
	return levels, nil
}

func (f *frame) fixedIndex(axis string) ([]frameColumn, error) {
	levels, err := f.levelsOf(axis)
	if err != nil {
		return nil, err
	}
	index := make([]frameColumn, len(levels))
	for i, l := range levels {
		// Codes that are only a placeholder leave nothing but the type.
		l.values.empty = l.values.empty || l.codes != nil && l.codes.empty
		columns, err := f.fixedColumns(l.values, 1)
		if err != nil {
			return nil, err
		}
		if index[i] = columns[0]; l.codes != nil && !l.codes.empty {
			index[i] = coded(frameColumn{Column: spec.Column{Path: l.codes.path}, rows: l.codes.rows()}, columns[0])
		}
		if index[i].Label, err = f.label(l.values.python("name")); err != nil {
			return nil, err
		}
	}
	return index, nil
}

func (f *frame) addBlock(name string, labels []string) error {
	block, err := f.openBlock(name)
	if err != nil {
		return err
	}
	columns, err := f.fixedColumns(block, len(labels))
	for i, c := range columns {
		c.Label = labels[i]
		f.columns = append(f.columns, c)
	}
	return err
}

// fixedColumns returns the columns of an array that is so many wide.
func (f *frame) fixedColumns(a fixedArray, width int) ([]frameColumn, error) {
	if a.empty {
		t, err := f.emptyType(a)
		return slices.Repeat([]frameColumn{{Column: emptyColumn(a.dataset, t)}}, width), err
	}
	if a.pickled() {
		return f.pickledColumns(a, width)
	}
	if err := a.checkBlock(a.shape, width); err != nil {
		return nil, err
	}
	whole, err := f.typed(spec.Column{Path: a.path}, a.element, a.pandasType)
	whole.rows = a.rows()
	columns := slices.Repeat([]frameColumn{whole}, width)
	for i := range columns {
		if len(a.shape) == 2 {
			columns[i].Element = &i
		}
	}
	return columns, err
}

func (a fixedArray) checkBlock(shape []int64, width int) error {
	switch {
	case len(shape) == 2 && !slices.Contains([]string{"1", "true"}, a.text("transposed")):
		return a.errorf("the pandas block is not transposed, as only the very first versions wrote it; save it again with a newer pandas")
	case !slices.Equal(shape[1:], []int64{int64(width)}) && (len(shape) > 1 || width > 1):
		return a.errorf("the pandas block of shape %v does not hold its %s", shape, counted(int64(width), "column"))
	}
	return nil
}

var numpyTypes = map[string]arrow.DataType{
	"int8": arrow.PrimitiveTypes.Int8, "int16": arrow.PrimitiveTypes.Int16,
	"int32": arrow.PrimitiveTypes.Int32, "int64": arrow.PrimitiveTypes.Int64,
	"uint8": arrow.PrimitiveTypes.Uint8, "uint16": arrow.PrimitiveTypes.Uint16,
	"uint32": arrow.PrimitiveTypes.Uint32, "uint64": arrow.PrimitiveTypes.Uint64,
	"float16": arrow.PrimitiveTypes.Float32, "float32": arrow.PrimitiveTypes.Float32,
	"float64": arrow.PrimitiveTypes.Float64, "float128": arrow.PrimitiveTypes.Float64,
	"bool": arrow.FixedWidthTypes.Boolean,
}

// emptyType returns the type that an array would have with rows.
func (f *frame) emptyType(a fixedArray) (arrow.DataType, error) {
	element, stored := a.element, a.text("value_type")
	if a.has("shape") {
		element = &h5.Type{Class: h5.Integer, Size: 8, Precision: 64, Signed: true}
	}
	converter, err := f.converter(element, a.pandasType)
	switch {
	case a.pickled():
	case err == nil && converter != nil:
		return converter.Type, nil
	case !a.has("shape"):
		plain, err := convert.New(element)
		if err != nil {
			return nil, a.errorf("%w", err)
		}
		return plain.Type, nil
	case stored == "complex64" || stored == "complex128":
		part := numpyTypes[map[string]string{"complex64": "float32", "complex128": "float64"}[stored]]
		return arrow.StructOf(arrow.Field{Name: "r", Type: part, Nullable: true}, arrow.Field{Name: "i", Type: part, Nullable: true}), nil
	case numpyTypes[stored] != nil:
		return numpyTypes[stored], nil
	}
	return arrow.BinaryTypes.String, nil
}
