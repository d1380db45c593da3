package convention

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/h5read/h5read/internal/table/spec"
)

func recognisePandas(g *group) string {
	switch kind := g.mark("pandas_type"); kind {
	case "":
		return ""
	case "frame", "series":
		return "pandas " + kind
	case "frame_table":
		return "pandas frame table"
	case "series_table":
		return "pandas series table"
	default:
		return "pandas " + kind + " (not read)"
	}
}

func pandasColumns(g *group) ([]spec.Column, error) {
	f := &frame{group: g}
	if err := f.read(); err != nil {
		return nil, err
	}
	return f.finish()
}

// frame collects the columns of a frame or a series.
type frame struct {
	*group
	index, columns []frameColumn
	// ofCategories is set for the series that holds another frame's categories.
	ofCategories bool
	// labelBytes counts what has gone into names.
	labelBytes int
}

// frameColumn is a column, or one level of the index.
type frameColumn struct {
	spec.Column
	rows int64
	// leftOut, if not nil, says what it holds that makes no column.
	leftOut error
}

func (f *frame) read() error {
	switch kind := f.mark("pandas_type"); kind {
	case "frame":
		return f.readFixedFrame()
	case "series":
		return f.readFixedSeries()
	case "frame_table", "series_table":
		return f.readTable()
	default:
		return f.unsupported("a pandas " + kind)
	}
}

func (f *frame) unsupported(what string) error {
	return f.errorf("it is %s, which is not read as a table; name its datasets to read them as they are", what)
}

// arrange puts the columns, which are stored by type, in the frame's order.
func (f *frame) arrange(order []string) error {
	if len(order) != len(f.columns) {
		return f.errorf("the pandas frame names %s, but its blocks have %d", counted(int64(len(order)), "column"), len(f.columns))
	}
	unplaced := map[string][]frameColumn{}
	for _, c := range f.columns {
		unplaced[c.Label] = append(unplaced[c.Label], c)
	}
	for i, label := range order {
		if len(unplaced[label]) == 0 {
			return f.errorf("the pandas frame names the column %q, but none of its blocks has it", label)
		}
		f.columns[i], unplaced[label] = unplaced[label][0], unplaced[label][1:]
	}
	return nil
}

// finish puts the index first, named as reset_index would name it.
func (f *frame) finish() ([]spec.Column, error) {
	for i := range f.columns {
		// No label would mean a derived name.
		f.columns[i].Label = cmp.Or(f.columns[i].Label, fmt.Sprintf("column_%d", i))
	}
	for i := range f.index {
		name := cmp.Or(f.index[i].Label, fmt.Sprintf("level_%d", i))
		if len(f.index) == 1 {
			name = cmp.Or(f.index[i].Label, "index")
		}
		for slices.ContainsFunc(f.columns, func(c frameColumn) bool { return c.Label == name }) {
			name = "_" + name
		}
		f.index[i].Label = name
	}
	var columns []spec.Column
	var leftOut []string
	var first frameColumn
	for _, c := range slices.Concat(f.index, f.columns) {
		if c.leftOut != nil {
			leftOut = append(leftOut, fmt.Sprintf("%s (%v)", c.Label, c.leftOut))
			continue
		}
		if columns = append(columns, c.Column); len(columns) == 1 {
			first = c
		}
		if err := f.checkRows(c.Label, c.rows, first.Label, first.rows); err != nil {
			return nil, err
		}
	}
	const why = "not plain data of one type, and pickles are never run"
	if len(columns) == 0 {
		return nil, f.errorf("what it holds is %s: %s", why, enumerate(leftOut))
	}
	if len(leftOut) > 0 {
		f.warnf("left out, since they are %s: %s", why, enumerate(leftOut))
	}
	return columns, nil
}

// coded returns the column that codes pick from values.
func coded(codes, values frameColumn) frameColumn {
	column := codes.Column
	column.Kind, column.Values = spec.Dict, &values.Column
	return frameColumn{column, codes.rows, errors.Join(codes.leftOut, values.leftOut)}
}
