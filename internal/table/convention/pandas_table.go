package convention

import (
	"cmp"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/pickle"
	"github.com/h5read/h5read/internal/table/spec"
)

// The table format is one compound dataset. Its members are the index, a block
// for each type, and a member for each data column; the levels of an index are
// data columns. Pickled attributes name them and describe them.

// records is that dataset.
type records struct {
	dataset
	// opened stays open, since a wide table is slow to open for each attribute.
	opened *h5.Dataset
	// info has, by member, its zone and its frequency.
	info pickle.Value
	// levels are the members that make an index of several levels.
	levels []string
}

func (r records) describing(member, suffix string) pickle.Value {
	return r.unpickled(r.opened.Attribute(member + suffix))
}

func (f *frame) readTable() error {
	if kind := f.mark("table_type"); !strings.HasPrefix(kind, "appendable_") {
		return f.unsupported("a pandas table of the type " + cmp.Or(kind, "unknown"))
	}
	indexes := f.python("index_cols")
	if axis, ok := indexes.At(0).At(0).Int(); indexes.Len() != 1 || axis != 0 || !ok {
		return f.unsupported("a pandas table whose rows are not the frame's")
	}
	table, err := f.array("table")
	if err != nil {
		return err
	}
	f.accountFor("_i_table", "meta")
	f.undescribed = true
	r := records{dataset: table, info: f.python("info")}
	if r.opened, err = f.file.Dataset(table.path); err != nil {
		return err
	}
	defer func() { _ = r.opened.Close() }() // only attributes were read
	if levels := f.python("levels"); levels.Kind() == pickle.List {
		if r.levels, err = f.listedLabels(levels, "levels"); err != nil {
			return err
		}
	}
	members := f.python("values_cols")
	for i := range members.Len() {
		if err := f.addMember(r, members.At(i).String()); err != nil {
			return err
		}
	}
	order, err := f.listedLabels(f.python("non_index_axes").At(0).At(1), "non_index_axes")
	if err == nil {
		err = f.arrange(order)
	}
	if err != nil {
		return err
	}
	if len(r.levels) == 0 {
		return f.addTableIndex(r, indexes.At(0).At(1).String())
	}
	for _, level := range r.levels {
		at := slices.IndexFunc(f.columns, func(c frameColumn) bool { return c.Label == level })
		if at < 0 {
			return f.errorf("the index has the level %q, but the table has no such column", level)
		}
		f.index = append(f.index, f.columns[at])
		f.columns = slices.Delete(f.columns, at, at+1)
	}
	return nil
}

func (f *frame) listedLabels(list pickle.Value, attribute string) ([]string, error) {
	cells, ok := list.Array()
	if !ok {
		return nil, f.errorf("the attribute %s is missing, or does not list names", attribute)
	}
	return f.cellLabels(cells, 0)
}

func (r records) member(name string) (spec.Column, *h5.Type, error) {
	member, found := column.FindMember(r.element, name)
	if !found || len(r.shape) != 1 {
		return spec.Column{}, nil, r.errorf("pandas' attributes name the member %q, but this is no list of records that have it", name)
	}
	return spec.Column{Path: r.path + "/" + name}, member.Type, nil
}

func (f *frame) addTableIndex(r records, name string) error {
	c, element, err := r.member(name)
	if err != nil {
		return err
	}
	info := r.info.Get(name)
	index, err := f.typed(c, element, pandasType{
		kind: r.describing(name, "_kind").String(), zone: info.Get("tz"), period: info.Get("freq"),
		missing: missingText(r.describing(name, "_nan_rep"), defaultMissing),
	})
	if err != nil {
		return err
	}
	index.rows = r.rows()
	index.Label, err = f.label(info.Get("index_name"))
	f.index = []frameColumn{index}
	return err
}

func (f *frame) addMember(r records, name string) error {
	c, element, err := r.member(name)
	if err != nil {
		return err
	}
	labels, err := f.listedLabels(r.describing(name, "_kind"), name+"_kind")
	if err != nil {
		return err
	}
	isBlock := element.Class == h5.Array
	if isBlock && !slices.Equal(element.Dims, []int{len(labels)}) || !isBlock && len(labels) != 1 {
		return r.errorf("the member %s does not hold its %s", name, counted(int64(len(labels)), "column"))
	}
	if isBlock {
		element = element.Base
	}
	t := pandasType{kind: r.describing(name, "_dtype").String(), zone: r.info.Get(name).Get("tz")}
	if element.Class == h5.String {
		t.kind, t.missing = "string", missingText(r.describing(name, "_nan_rep"), f.commonMissing(slices.Contains(r.levels, name)))
	}
	whole, err := f.typed(c, element, t)
	if whole.rows = r.rows(); err == nil && r.describing(name, "_meta").String() == "category" {
		whole, err = f.categorical(whole, r, name)
	}
	for i, label := range labels {
		if whole.Label = label; isBlock {
			whole.Element = &i
		}
		f.columns = append(f.columns, whole)
	}
	return err
}

// commonMissing returns the text for null in columns that have none of their own.
func (f *frame) commonMissing(isLevel bool) *string {
	for marker, applies := range map[string]bool{"data_col_nan_rep": !isLevel, "mi_level_nan_rep": isLevel} {
		if applies && slices.Contains([]string{"1", "true"}, f.mark(marker)) {
			return nil
		}
	}
	if common := f.python("nan_rep"); common.Kind() > pickle.None {
		return new(common.String())
	}
	return defaultMissing
}

// categorical finds a member's categories, which are a series of their own.
func (f *frame) categorical(codes frameColumn, r records, member string) (frameColumn, error) {
	place := f.child("meta/" + member + "/meta")
	switch {
	case f.ofCategories:
		return codes, f.errorf("categories cannot be categorical themselves")
	case !place.exists(): // pandas writes no empty series
		return coded(codes, frameColumn{Column: emptyColumn(r.dataset, arrow.BinaryTypes.String)}), nil
	}
	series := frame{group: newGroup(f.file, place.path), ofCategories: true}
	series.maxMemory = f.maxMemory
	if err := series.read(); err != nil {
		return codes, err
	}
	if len(series.columns) != 1 {
		return codes, series.errorf("categories must be one column, but these are %d", len(series.columns))
	}
	return coded(codes, series.columns[0]), nil
}
