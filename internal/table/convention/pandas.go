package convention

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/h5read/h5read/internal/table/spec"
)

// A fixed-format frame has its column names in axis0 and its index in axis1.
// Columns of one type share blockN_values, and blockN_items names them.

func recognisePandas(g *group) string {
	switch kind := g.mark("pandas_type"); kind {
	case "":
		return ""
	case "frame", "series":
		return "pandas " + kind
	default:
		return "pandas " + kind + " (not decoded)"
	}
}

func pandasColumns(g *group) ([]spec.Column, error) {
	switch kind := g.mark("pandas_type"); {
	case kind == "frame":
		return frameColumns(g)
	case kind == "series":
		return seriesColumns(g)
	case strings.HasSuffix(kind, "_table"):
		return nil, g.errorf("it is in pandas' table format (%s), which is not decoded; read its raw records as %s, "+
			`or save it again with format="fixed"`, kind, g.child("table").shownPath())
	default:
		return nil, g.errorf("it is a pandas %s, which is not decoded; name its datasets to read them as they are", kind)
	}
}

// frame collects the columns of a frame or a series.
type frame struct {
	*group
	index   pandasArray
	columns []spec.Column
	// measure is the first array that has the frame's rows.
	measure *dataset
	// pickled are the names of what is left out.
	pickled []string
}

func newFrame(g *group, indexName string) (*frame, error) {
	index, err := openAxis(g, indexName, "index", "reset_index()")
	f := &frame{group: g, index: index}
	switch {
	case err != nil:
		return nil, err
	case index.empty:
		return nil, f.emptyError()
	case !index.pickled:
		f.measure = &index.dataset
	}
	return f, nil
}

func (f *frame) emptyError() error {
	return f.errorf("the pandas %s is empty: it has no rows, and its datasets are only placeholders", f.mark("pandas_type"))
}

func seriesColumns(g *group) ([]spec.Column, error) {
	f, err := newFrame(g, "index")
	if err != nil {
		return nil, err
	}
	if err := f.addBlock("values", []string{cmp.Or(pandasName(g.object), "values")}); err != nil {
		return nil, err
	}
	return f.finish()
}

func frameColumns(g *group) ([]spec.Column, error) {
	f, err := newFrame(g, "axis1")
	if err != nil {
		return nil, err
	}
	blocks, err := strconv.Atoi(g.mark("nblocks"))
	if err != nil {
		return nil, g.errorf("the pandas frame has no number in its attribute nblocks")
	}
	if blocks == 0 { // axis0 is then the pickle of an empty list
		return f.finish()
	}
	order, err := columnNames(g, "axis0")
	if err != nil {
		return nil, err
	}
	unplaced := map[string]int{}
	for i, name := range order {
		unplaced[name] = i
	}
	places := map[string]int{}
	for block := range blocks {
		names, err := columnNames(g, fmt.Sprintf("block%d_items", block))
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			place, found := unplaced[name]
			if !found {
				return nil, g.errorf("block%d_items has the column %q, which is not in axis0 or is in two blocks", block, name)
			}
			places[name] = place
			delete(unplaced, name)
		}
		if err := f.addBlock(fmt.Sprintf("block%d_values", block), names); err != nil {
			return nil, err
		}
	}
	if len(places) != len(order) {
		return nil, g.errorf("axis0 names %s, but the blocks have %d", counted(int64(len(order)), "column"), len(places))
	}
	slices.SortFunc(f.columns, func(a, b spec.Column) int { return places[a.Label] - places[b.Label] })
	for i, column := range f.columns {
		if column.Label == "" { // no label would mean a derived name
			f.columns[i].Label = fmt.Sprintf("column_%d", places[""])
		}
	}
	return f.finish()
}

func (f *frame) addBlock(stored string, names []string) error {
	if len(names) == 0 {
		return nil
	}
	block, err := openArray(f.group, stored, "value_type", "the column "+enumerate(names))
	switch {
	case err != nil:
		return err
	case block.pickled:
		f.pickled = append(f.pickled, names...)
		return nil
	case block.empty && f.measure == nil:
		return f.emptyError()
	case len(block.shape) == 2 && !slices.Contains([]string{"1", "true"}, block.text("transposed")):
		return block.errorf("the pandas block is not transposed, a layout that is not decoded; save it again with a newer pandas")
	case block.empty || !slices.Equal(block.shape[1:], []int64{int64(len(names))}) && (len(block.shape) > 1 || len(names) > 1):
		return block.errorf("the pandas block of shape %v does not hold its %s", block.shape, counted(int64(len(names)), "column"))
	}
	for i, name := range names {
		column := block.column(name)
		if len(block.shape) == 2 {
			column.Element = &i
		}
		f.columns = append(f.columns, column)
	}
	f.measure = cmp.Or(f.measure, &block.dataset)
	return f.checkRows(stored, block.rows(), f.measure.name(), f.measure.rows())
}

// finish puts the index first.
func (f *frame) finish() ([]spec.Column, error) {
	if f.index.pickled {
		f.pickled = append(f.pickled, "the index")
	} else {
		name := cmp.Or(pandasName(f.index.object), "index")
		for slices.ContainsFunc(f.columns, func(c spec.Column) bool { return c.Label == name }) {
			name = "_" + name
		}
		f.columns = slices.Insert(f.columns, 0, f.index.column(name))
	}
	const pickles = "pickled Python objects, which are never unpickled"
	if len(f.columns) == 0 {
		return nil, f.errorf("it holds only %s: %s", pickles, enumerate(f.pickled))
	}
	if len(f.pickled) > 0 {
		f.warnf("left out as %s: %s", pickles, enumerate(f.pickled))
	}
	return f.columns, nil
}
