package bind

import (
	"fmt"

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
	file    *h5.File
	env     *column.Env
	options fetch.Options
	// group is the path that others count from, if not the root.
	group string
	// tidy leaves columns unmade until their grid is known.
	tidy bool
	// lenient is an option of every run pair.
	lenient    bool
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

func (b *binder) column(s spec.Column) (column.Column, error) {
	if form, isRun := s.Kind.Form(); isRun {
		return b.runs(s, form)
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
		return b.dict(s, share)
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
