package bind

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/convention"
	"github.com/h5read/h5read/internal/table/spec"
)

type binder struct {
	file     *h5.File
	env      *column.Env
	options  fetch.Options
	decoding decoding
	metadata map[*h5.Dataset][]metadatum
	datasets map[string]*h5.Dataset
	// shared are the readers that are read in step with the table's rows.
	shared map[*h5.Dataset]*fetch.Reader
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
			if table, err = convention.Of(b.file, found.group, b.env.MaxMemory); err != nil {
				return nil, b.env.Blame(s.Path, err)
			}
			for _, warning := range table.Warnings {
				b.env.Warn(b.env.File, s.Path, warning)
			}
			parts = table.Columns
		case d.Type.Class == h5.Compound && found.member == nil && d.Shape != nil && len(d.Shape) <= 1:
			for _, member := range d.Type.Members {
				parts = append(parts, spec.Column{Path: join(s.Path, member.Name), Label: member.Name})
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

func (b *binder) bind(s spec.Column) (*Column, error) {
	c := &Column{Spec: s}
	described := s
	for described.Values != nil && described.Values.Kind != spec.RowNumber {
		described = *described.Values
	}
	var err error
	if c.Column, err = b.column(s); err != nil {
		return nil, err
	}
	var found target
	if described.Kind == spec.Dataset {
		if found, err = b.resolve(described.Path); err != nil {
			return nil, err
		}
		c.holder = found.dataset.Path
	}
	c.naming = namingOf(s, described.Path, found.member != nil)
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
	case spec.Dataset:
		found, err := b.resolve(s.Path)
		switch {
		case err != nil:
			return nil, err
		case found.dataset == nil || s.Recipe != nil:
		case found.dataset.Shape == nil:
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
	case spec.Dict, spec.List:
		role := map[spec.Kind]string{spec.Dict: "dataset of codes", spec.List: "dataset of list ends"}[s.Kind]
		index, err := b.vector(spec.Column{Path: s.Path, Element: s.Element}, role, "an integer", share && s.Kind == spec.Dict, arrow.IsInteger)
		if err != nil {
			return nil, err
		}
		values, err := b.sized(*s.Values, alone)
		switch {
		case err != nil:
			return nil, err
		case s.Kind == spec.Dict:
			return column.NewDict(index, values), nil
		}
		return column.NewList(index, values), nil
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
	return b.decode(d, s)
}

func (b *binder) dataset(s spec.Column, share sharing) (*column.Dataset, error) {
	found, err := b.resolve(s.Path)
	switch {
	case err != nil:
		return nil, err
	case found.dataset == nil:
		return nil, b.env.Errorf(s.Path, "it is a group, but a dataset is needed here")
	case found.dataset.Shape == nil:
		return nil, b.env.Errorf(s.Path, "it has a null dataspace, but values are needed here")
	}
	reader := b.shared[found.dataset]
	if reader == nil || share == alone {
		reader = fetch.New(found.dataset, b.options)
	}
	if share == inStep {
		b.shared[found.dataset] = reader
	}
	return column.NewDataset(b.env, s.Path, reader, column.Part{Member: found.member, Element: s.Element, NumpyType: s.NumpyType})
}

// vector binds a 1-D dataset whose type passes a test.
func (b *binder) vector(s spec.Column, role, wanted string, share sharing, suits func(arrow.Type) bool) (*column.Dataset, error) {
	d, err := b.dataset(s, share)
	if err != nil {
		return nil, err
	}
	if shape := d.Reader.Dataset.Shape; len(shape) != 1 {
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

func (b *binder) mask(path string) (*column.Dataset, error) {
	d, err := b.vector(spec.Column{Path: path}, "mask", "a boolean or integer", inStep, func(t arrow.Type) bool { return t == arrow.BOOL || arrow.IsInteger(t) })
	if err != nil || d.Type().ID() == arrow.BOOL {
		return d, err
	}
	return b.dataset(spec.Column{Path: path, NumpyType: "bool"}, inStep)
}

func isNumber(t arrow.Type) bool { return arrow.IsInteger(t) || arrow.IsFloating(t) }

func (b *binder) delta(s spec.Column) (column.Sized, error) {
	initial, err := b.dataset(spec.Column{Path: s.Path}, alone)
	if err != nil {
		return nil, err
	}
	shape := initial.Reader.Dataset.Shape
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
