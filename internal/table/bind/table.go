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

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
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
}

// Table is the columns of one file. It has read none of their values.
type Table struct {
	Columns []*Column
	// Deleted is nil if no rows are masked.
	Deleted *column.Dataset

	binder *binder
	masks  []*column.Dataset
	places map[string]int
	// rows is the row count, or negative until that is known.
	rows int64
}

// Bind resolves a request. The table needs the file until it is released.
func Bind(f *h5.File, env *column.Env, o fetch.Options, r Request) (*Table, error) {
	b := &binder{file: f, env: env, options: o, datasets: map[string]*h5.Dataset{}, shared: map[*h5.Dataset]*fetch.Reader{}}
	b.decoding = decoding{r.Decode, map[meant]*meaning.Meaning{}}
	b.metadata = map[*h5.Dataset][]metadatum{}
	t := &Table{binder: b, places: map[string]int{}, rows: -1}
	for _, s := range r.Columns {
		columns, err := b.spread(s)
		if err != nil {
			return nil, err
		}
		t.Columns = append(t.Columns, columns...)
	}
	if len(t.Columns) == 0 {
		return nil, env.Errorf("", "there are no columns to read")
	}
	if err := assignNames(t.Columns); err != nil {
		return nil, err
	}
	for i, c := range t.Columns {
		t.places[c.Name] = i
	}
	if err := t.applyMasks(r); err != nil {
		return nil, err
	}
	return t, t.checkCountable()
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

func (t *Table) applyMasks(r Request) (err error) {
	mask := func(path string) (*column.Dataset, error) {
		m, err := t.binder.mask(path)
		t.masks = append(t.masks, m)
		return m, err
	}
	hide := func(c *Column, path string) error {
		m, err := mask(path)
		c.Column = column.NewMasked(c.Column, m)
		return err
	}
	for _, c := range t.Columns {
		if c.Spec.Mask != "" {
			if err := hide(c, c.Spec.Mask); err != nil {
				return err
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.Missing)) {
		i, err := t.Find(name)
		if err == nil {
			err = hide(t.Columns[i], r.Missing[name])
		}
		if err != nil {
			return err
		}
	}
	if r.Deleted != "" {
		t.Deleted, err = mask(r.Deleted)
	}
	return err
}

func (t *Table) has(test func(*Column) bool) bool { return slices.ContainsFunc(t.Columns, test) }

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
	for _, c := range t.Columns {
		if sized, ok := column.Unwrap(c.Column).(column.Sized); ok {
			names, lengths = append(names, c.Name), append(lengths, sized.Len())
		}
	}
	fromRuns := len(lengths) == 0
	for _, c := range t.Columns {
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
			return 0, env.Errorf(mask.Path, "the mask has %d rows, but the table has %d", mask.Len(), rows)
		}
		if mask.Len() > rows {
			env.Warn(env.File, mask.Path, fmt.Sprintf("the mask has %d rows, but the table only %d", mask.Len(), rows))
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
}
