// Package bind resolves column specs against one open file: it finds the
// datasets, checks that they fit together, and names the columns.
package bind

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/convention"
	"github.com/h5read/h5read/internal/table/meaning"
	"github.com/h5read/h5read/internal/table/spec"
)

// Request is what is wanted of each file.
type Request struct {
	Columns []spec.Column
	// Deleted is the mask of rows to drop, if any.
	Deleted string
	// Missing has, by column name, the mask of its nulls.
	Missing map[string]string
	// Decode applies what attributes say of values. KeepStored says that not to is meant.
	Decode, KeepStored bool
	// Tidy gives a row for each cell of a grid, and Flatten a column for each leaf of a type.
	Tidy, Flatten bool
	// Lenient is an option of every run pair.
	Lenient bool
	// Each is the glob of the groups that are read one after another, if any.
	Each string
}

// Column is a column of a table.
type Column struct {
	column.Column
	Name string
	// Spec is what the column stands for, once groups and compounds are spread out.
	Spec spec.Column
	// Convention is the one that gave the spec, if any.
	Convention string

	// holder is the dataset whose attributes describe the values.
	holder string
	naming naming
	// implicit is set if Spec, typed alone, would give something else.
	implicit bool
	// ofRows is set if a convention says that it has a value for each row of its group's table.
	ofRows bool
	// whole is the name of the column that this is a leaf of, if any.
	whole string
}

// Table is the columns of one file. It has read none of their values.
type Table struct {
	Columns []*Column
	// Deleted is nil if no rows are masked.
	Deleted column.Sized

	binder  *binder
	request Request
	// unflattened are the columns that give the row count.
	unflattened []*Column
	// grid is nil unless the rows are its cells.
	grid   *grid
	masks  []mask
	places map[string]int
	// rows is the row count, or negative until that is known.
	rows int64
}

type mask struct {
	column.Sized
	path string
}

// Bind resolves a request, whose paths count from env.Group if that is set.
// The table needs the file until it is released.
func Bind(f *h5.File, env *column.Env, o fetch.Options, r Request) (*Table, error) {
	b := &binder{file: f, env: env, options: o, datasets: map[string]*h5.Dataset{}, shared: map[fetched]*fetch.Reader{}}
	b.decoding = decoding{r.Decode, meaning.NewReader(f)}
	b.metadata = map[*h5.Dataset]arrow.Metadata{}
	b.group, b.tidy, b.dimensions = env.Group, r.Tidy, convention.NewDimensions(f)
	b.lenient = r.Lenient
	t := &Table{binder: b, request: r, rows: -1}
	for _, s := range r.Columns {
		columns, err := b.spread(withPaths(s, b.rooted))
		if err != nil {
			return nil, err
		}
		t.Columns = append(t.Columns, columns...)
	}
	if len(t.Columns) == 0 {
		return nil, env.Errorf("", "there are no columns to read")
	}
	if r.Tidy {
		if err := t.tidy(); err != nil {
			return nil, err
		}
	}
	if err := t.name(); err != nil {
		return nil, err
	}
	if err := t.maskAndFlatten(); err != nil {
		return nil, err
	}
	return t, t.checkCountable()
}

func (t *Table) name() error {
	err := assignNames(t.Columns)
	t.places = make(map[string]int, len(t.Columns))
	for i, c := range t.Columns {
		t.places[c.Name] = i
	}
	return err
}

// Names returns the columns' names.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for i, c := range t.Columns {
		names[i] = c.Name
	}
	return names
}

// Find returns the place of the column with a name.
func (t *Table) Find(name string) (int, error) {
	if i, found := t.places[name]; found {
		return i, nil
	}
	hint := cmp.Or(phrase.Hint(name, t.Names()), "; the columns are "+abridge(t.Names()))
	return 0, t.binder.env.Errorf("", "%w %q%s", noColumn{}, name, hint)
}

type noColumn struct{}

func (noColumn) Error() string { return "there is no column" }
func (noColumn) Unwrap() error { return h5.ErrNotFound }

func abridge(items []string) string {
	const shown = 8
	if len(items) > shown {
		items = append(items[:shown:shown], fmt.Sprintf("and %d more", len(items)-shown))
	}
	return strings.Join(items, ", ")
}

// maskAndFlatten lets a mask name a whole column, or a leaf of one.
func (t *Table) maskAndFlatten() (err error) {
	r, b := t.request, t.binder
	for _, c := range t.Columns {
		if c.Spec.Mask != "" {
			if err := t.hide(c, c.Spec.Mask); err != nil {
				return err
			}
		}
	}
	var ofLeaves []string
	for _, name := range slices.Sorted(maps.Keys(r.Missing)) {
		if i, found := t.places[name]; !found {
			ofLeaves = append(ofLeaves, name)
		} else if err := t.hide(t.Columns[i], b.rooted(r.Missing[name])); err != nil {
			return err
		}
	}
	if t.unflattened = t.Columns; r.Flatten {
		if err := t.flatten(); err != nil {
			return err
		}
	}
	for _, name := range ofLeaves {
		i, err := t.Find(name)
		if err == nil {
			err = t.hide(t.Columns[i], b.rooted(r.Missing[name]))
		}
		if err != nil {
			return err
		}
	}
	if r.Deleted != "" {
		t.Deleted, err = t.mask(b.rooted(r.Deleted))
	}
	return err
}

func (t *Table) mask(path string) (m column.Sized, err error) {
	if t.grid != nil && len(t.grid.axes) > 0 {
		m, err = t.gridMask(path)
	} else {
		m, err = t.binder.mask(spec.Column{Path: path}, inStep)
	}
	t.masks = append(t.masks, mask{m, path})
	return m, err
}

func (t *Table) hide(c *Column, path string) error {
	m, err := t.mask(path)
	c.Column = column.NewMasked(t.binder.env, c.Column, m)
	return err
}

func (t *Table) has(test func(*Column) bool) bool { return slices.ContainsFunc(t.unflattened, test) }

func (t *Table) checkCountable() error {
	switch {
	case t.has(func(c *Column) bool {
		_, sized := column.Unwrap(c.Column).(column.Sized)
		return sized || c.Spec.Kind == spec.RLE || c.Spec.Kind == spec.REE
	}):
		return nil
	case t.has(func(c *Column) bool { return c.Spec.Kind == spec.RSE }):
		return t.binder.env.Blame("", errors.New("run starts do not say where the last run ends; "+
			"add a regular column beside --rse to give the row count"))
	case !t.has(func(c *Column) bool { return c.Spec.Kind == spec.Dataset }):
		return t.binder.env.Blame("", errors.New("no column has rows of its own; add a regular column to give the row count"))
	}
	return nil
}

// Rows returns the row count. Only if no column has a length does it read data.
func (t *Table) Rows(ctx context.Context) (int64, error) {
	if t.rows >= 0 {
		return t.rows, nil
	}
	var names []string
	var lengths []int64
	for _, c := range t.unflattened {
		if sized, ok := column.Unwrap(c.Column).(column.Sized); ok {
			names, lengths = append(names, c.Name), append(lengths, sized.Len())
		}
	}
	fromRuns := len(lengths) == 0
	for _, c := range t.unflattened {
		if fromRuns && (c.Spec.Kind == spec.RLE || c.Spec.Kind == spec.REE) {
			extent, err := column.Unwrap(c.Column).(*column.Runs).Extent(ctx)
			if err != nil {
				return 0, err
			}
			names, lengths = append(names, c.Name), append(lengths, extent)
		}
	}
	rows, env := int64(1), t.binder.env
	if len(lengths) > 0 {
		rows = slices.Min(lengths)
		if longest := slices.Max(lengths); longest > rows {
			env.Warn(env.File, "", fmt.Sprintf("the columns differ in length (%s has %d rows, %s has %d); the shortest gives the row count",
				names[slices.Index(lengths, rows)], rows, names[slices.Index(lengths, longest)], longest))
		}
	}
	for _, mask := range t.masks {
		if mask.Len() < rows {
			return 0, env.Errorf(mask.path, "the mask has %d rows, but the table has %d", mask.Len(), rows)
		}
		if mask.Len() > rows {
			env.Warn(env.File, mask.path, fmt.Sprintf("the mask has %d rows, but the table only %d", mask.Len(), rows))
		}
	}
	t.rows = rows
	return rows, nil
}

// Release frees what the columns hold.
func (t *Table) Release() {
	for _, c := range t.Columns {
		c.Release()
	}
	if t.Deleted != nil {
		t.Deleted.Release()
	}
	// The file of one group stays open for the next.
	if t.binder.group != "" {
		for _, d := range t.binder.datasets {
			_ = d.Close() // nothing was written, so nothing can be lost
		}
	}
}
