package bind

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/convention"
	"github.com/h5read/h5read/internal/table/meaning"
	"github.com/h5read/h5read/internal/table/spec"
)

type binder struct {
	file    *h5.File
	env     *column.Env
	options fetch.Options
	// group is the path that others count from, if not the root.
	group string
	// tidy leaves the columns of datasets unmade until their grid is known.
	tidy       bool
	dimensions *convention.Dimensions
	decoding   decoding
	metadata   map[*h5.Dataset]arrow.Metadata
	datasets   map[string]*h5.Dataset
	// shared are the readers that are read in step with the table's rows.
	shared map[fetched]*fetch.Reader
}

// sharing says whether a dataset is read in step with the table's rows, so
// that one fetch can serve all columns made from it.
type sharing bool

const (
	inStep sharing = true
	alone  sharing = false
)

// spread binds a spec, which for a group or a compound gives many columns.
func (b *binder) spread(s spec.Column) ([]*Column, error) {
	var parts []spec.Column
	var table convention.Table
	if s.Kind == spec.Dataset && s.Label == "" {
		found, err := b.resolve(s.Path)
		if err != nil {
			return nil, err
		}
		switch d := found.dataset; {
		case d == nil:
			if table, err = b.tableOf(found.group); err != nil {
				return nil, b.env.Blame(s.Path, err)
			}
			for _, warning := range table.Warnings {
				b.env.Warn(b.env.File, s.Path, warning)
			}
			parts = table.Columns
		case found.isRecords():
			for _, member := range d.Type.Members {
				parts = append(parts, spec.Column{Path: join(s.Path, member.Name), Label: member.Name, Rows: s.Rows})
			}
		}
	}
	if parts == nil {
		c, err := b.bind(s)
		return []*Column{c}, err
	}
	var all []*Column
	for _, part := range parts {
		columns, err := b.spread(part)
		if err != nil {
			return nil, err
		}
		for _, c := range columns {
			c.Convention = cmp.Or(c.Convention, table.Convention)
			if table.Undescribed {
				c.holder = ""
			}
			c.naming.prefix = s.Name
		}
		all = append(all, columns...)
	}
	return all, nil
}

func (b *binder) tableOf(group string) (convention.Table, error) {
	var shaper convention.Shaper
	if b.decoding.apply {
		shaper = b.decodedShape
		if err := meaning.CheckGroup(b.file, group); err != nil {
			return convention.Table{}, err
		}
	}
	if b.tidy {
		return convention.GridOf(b.file, group, shaper)
	}
	return convention.Of(b.file, group, b.env.MaxMemory, shaper)
}

func (b *binder) bind(s spec.Column) (*Column, error) {
	if b.tidy && s.Kind == spec.Dataset {
		return b.name(s)
	}
	made, err := b.column(s)
	if err != nil {
		return nil, err
	}
	c, err := b.name(s)
	if err == nil {
		c.Column = made
	}
	return c, err
}

// name returns a column that has all but its values.
func (b *binder) name(s spec.Column) (_ *Column, err error) {
	c := &Column{Spec: s}
	described := s
	for described.Values != nil && described.Values.Kind != spec.RowNumber {
		described = *described.Values
	}
	var found target
	if described.Kind == spec.Dataset {
		if found, err = b.needDataset(described.Path); err != nil {
			return nil, err
		}
		// Typed alone, records would give their members.
		c.holder, c.implicit = found.dataset.Path, s.Kind == spec.Dataset && found.isRecords()
	}
	c.naming = namingOf(s, strings.TrimSuffix(b.relative(described.Path), found.slice), found.member != nil)
	if s.Label == "" {
		c.naming.last += found.slice
	}
	return c, nil
}

func (b *binder) column(s spec.Column) (column.Column, error) {
	if form, isRun := s.Kind.Form(); isRun {
		index, err := b.index(s.Path, "run index", alone)
		if err != nil {
			return nil, err
		}
		var values column.Sized
		if s.Values.Kind == spec.RowNumber {
			values = column.NewCounting(b.env, max(index.Len()-1, 0))
		} else if values, err = b.sized(*s.Values, alone); err != nil {
			return nil, err
		}
		name := s.Path
		if s.Values.Path != "" {
			name += "," + s.Values.Path
		}
		return column.NewRuns(b.env, name, form, index, values, s.Options)
	}
	switch s.Kind {
	case spec.RowNumber:
		return column.NewRowNumber(b.env), nil
	case spec.Filename:
		return column.NewConstant(b.env, "", arrays.Strings(convert.Name(b.env.File))), nil
	case spec.Group:
		return column.NewConstant(b.env, "", arrays.Strings(convert.Name(b.group))), nil
	case spec.Dataset:
		found, err := b.resolve(s.Path)
		switch {
		case err != nil:
			return nil, err
		case found.dataset == nil || s.Recipe != nil:
		case s.Rows > 0:
			return b.padded(s, found.dataset.Shape[0])
		case found.dataset.Shape == nil && found.slice == "":
			return column.NewConstant(b.env, s.Path, arrays.Nulls(1)), nil
		case len(found.dataset.Shape) == 0 || b.applied(s).Single:
			scalar, err := b.values(s, alone)
			if err != nil {
				return nil, err
			}
			return column.NewScalar(b.env, s.Path, scalar), nil
		}
	}
	return b.sized(s, inStep)
}

// sized binds a column that must have rows of its own.
func (b *binder) sized(s spec.Column, share sharing) (column.Sized, error) {
	switch s.Kind {
	case spec.Delta:
		return b.delta(s)
	case spec.List:
		return b.list(s)
	case spec.Dict:
		codes, err := b.vector(spec.Column{Path: s.Path, Element: s.Element}, "dataset of codes", "an integer", share, arrow.IsInteger)
		if err != nil {
			return nil, err
		}
		values, err := b.sized(*s.Values, alone)
		if err != nil {
			return nil, err
		}
		return column.NewDict(codes, values), nil
	}
	d, err := b.dataset(s, share)
	if err != nil {
		return nil, err
	}
	if s.Recipe != nil {
		return s.Recipe.Make(b.env, d)
	}
	if len(d.Reader.Dataset.Shape) == 0 {
		return nil, b.env.Errorf(s.Path, "the values of a pair need a first dimension, but it is a scalar")
	}
	decoded, err := b.decode(d, s)
	if err != nil {
		return nil, err
	}
	return b.sliceLists(decoded, s, d.Shape()[1:])
}

func (b *binder) list(s spec.Column) (column.Sized, error) {
	role := "dataset of list " + s.BoundsName()
	index, err := b.index(s.Path, role, alone)
	if err != nil {
		return nil, err
	}
	items, err := b.sized(*s.Values, alone)
	switch {
	case err != nil:
		return nil, err
	case s.Bounds == column.Ends:
		return column.NewList(index, items), nil
	case s.Bounds == column.Starts:
		return column.NewListOfStarts(index, items, s.Options.OneBased), nil
	}
	again, err := b.index(s.Path, role, alone)
	if err != nil {
		return nil, err
	}
	return column.NewListOfLengths(index, again, items), nil
}

func (b *binder) needDataset(path string) (target, error) {
	found, err := b.resolve(path)
	if err == nil && found.dataset == nil {
		err = b.env.Errorf(path, "it is a group, but a dataset is needed here")
	}
	return found, err
}

func (b *binder) dataset(s spec.Column, share sharing) (*column.Dataset, error) {
	found, err := b.needDataset(s.Path)
	if err != nil {
		return nil, err
	}
	if found.dataset.Shape == nil {
		return nil, b.env.Errorf(s.Path, "it has a null dataspace, but values are needed here")
	}
	reader, part, err := b.locate(s, found, share)
	if err != nil {
		return nil, err
	}
	return column.NewDataset(b.env, s.Path, reader, part)
}

// vector binds a 1-D dataset whose type passes a test.
func (b *binder) vector(s spec.Column, role, wanted string, share sharing, suits func(arrow.Type) bool) (*column.Dataset, error) {
	d, err := b.dataset(s, share)
	if err != nil {
		return nil, err
	}
	if b.applied(s).Empty != nil {
		return nil, b.env.Errorf(s.Path, "a %s is needed, but it stands for an empty array", role)
	}
	if shape := d.Shape(); len(shape) != 1 {
		return nil, b.env.Errorf(s.Path, "a %s must be 1-D, but it is %s", role, describeShape(shape))
	}
	if !suits(d.Type().ID()) {
		return nil, b.env.Errorf(s.Path, "a %s must be of %s type, but it is %s", role, wanted, phrase.TypeName(d.Type()))
	}
	return d, nil
}

func describeShape(shape []int64) string {
	if len(shape) == 0 {
		return "a scalar"
	}
	return fmt.Sprintf("%d-D, of shape %v", len(shape), shape)
}

func (b *binder) index(path, role string, share sharing) (*column.Dataset, error) {
	return b.vector(spec.Column{Path: path}, role, "an integer", share, arrow.IsInteger)
}

func (b *binder) mask(s spec.Column, share sharing) (*column.Dataset, error) {
	d, err := b.vector(s, "mask", "a boolean or integer", share, func(t arrow.Type) bool { return t == arrow.BOOL || arrow.IsInteger(t) })
	if err != nil || d.Type().ID() == arrow.BOOL {
		return d, err
	}
	return d.ConvertedBy(func(t *h5.Type) (*convert.Converter, error) { return convert.NewAs(t, "bool") })
}

func isNumber(t arrow.Type) bool { return arrow.IsInteger(t) || arrow.IsFloating(t) }

func (b *binder) delta(s spec.Column) (column.Sized, error) {
	initial, err := b.dataset(spec.Column{Path: s.Path}, alone)
	if err != nil {
		return nil, err
	}
	shape := initial.Shape()
	if slices.ContainsFunc(shape, func(n int64) bool { return n != 1 }) {
		return nil, b.env.Errorf(s.Path, "the initial value must be one element, but it is %s", describeShape(shape))
	}
	if !isNumber(initial.ElementType().ID()) {
		return nil, b.env.Errorf(s.Path, "the initial value must be a number, but it is %s", phrase.TypeName(initial.Type()))
	}
	deltas, err := b.vector(spec.Column{Path: s.Values.Path}, "dataset of deltas", "a numeric", alone, isNumber)
	if err != nil {
		return nil, err
	}
	return b.decodedSum(s, initial, deltas), nil
}
