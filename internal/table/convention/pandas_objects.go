package convention

import (
	"cmp"
	"errors"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/pickle"
	"github.com/h5read/h5read/internal/table/spec"
)

// The fixed format keeps a block of objects, text included, as one pickle of a
// NumPy array. Only its cells tell the columns' types.

// errPickle marks a fault of the pickle, unlike one of the file.
type errPickle struct{ error }

// objects reads a pickled array.
func (f *frame) objects(d dataset) (pickle.Array, error) {
	if len(d.shape) != 1 || d.element.Base.Size != 1 {
		return pickle.Array{}, d.errorf("a pickle must be a sequence of bytes")
	}
	stored, err := d.stored([]int64{0}, []int64{1}, f.maxMemory)
	if err != nil {
		return pickle.Array{}, err
	}
	parsed, err := pickle.Parse(stored.Var(stored.Data), f.maxMemory)
	if errors.Is(err, h5.ErrTooLarge) {
		return pickle.Array{}, d.errorf("%w", err)
	}
	objects, isArray := parsed.Array()
	if err == nil && !isArray {
		err = errors.New("its pickle is not an array")
	}
	if err != nil {
		return objects, d.errorf("%w", errPickle{err})
	}
	return objects, nil
}

func (f *frame) pickledColumns(a fixedArray, width int) ([]frameColumn, error) {
	if rows := f.indexRows(); (a.kind == "str" || a.kind == "string") && width == 1 && rows > 0 {
		return []frameColumn{f.lazyText(a, rows)}, nil
	}
	objects, err := f.objects(a.dataset)
	if fault, ok := errors.AsType[errPickle](err); ok {
		return slices.Repeat([]frameColumn{{leftOut: fault}}, width), nil
	} else if err != nil {
		return nil, err
	}
	if objects.Len() == 0 {
		a.empty = true
		return f.fixedColumns(a, width)
	}
	if err := a.checkBlock(objects.Shape, width); err != nil {
		return nil, err
	}
	columns := make([]frameColumn, width)
	for i, cells := range objects.Columns() {
		if columns[i].leftOut = cells.Mixture; cells.Type != nil {
			columns[i] = cellsColumn(a.dataset, cells.Type, objects.Shape[0], func() (*pickle.Column, error) { return &cells, nil })
		}
	}
	return columns, nil
}

func (f *frame) indexRows() int64 {
	if len(f.index) == 0 {
		return 0
	}
	return f.index[0].rows
}

// lazyText is a column of pandas' string type, which says what it is, and so
// need not be parsed unless it is read.
func (f *frame) lazyText(a fixedArray, rows int64) frameColumn {
	return cellsColumn(a.dataset, arrow.BinaryTypes.String, rows, func() (*pickle.Column, error) {
		objects, err := f.objects(a.dataset)
		if err != nil {
			return nil, err
		}
		if int64(objects.Len()) != rows || objects.Shape[0] != rows {
			return nil, a.errorf("it has the shape %v, but the index has %s", objects.Shape, counted(rows, "row"))
		}
		cells := objects.Columns()[0]
		if cells.Type == nil || cells.Type.ID() != arrow.STRING {
			return nil, a.errorf("it is declared as text, but holds %v", cmp.Or[any](cells.Mixture, cells.Type))
		}
		return &cells, nil
	})
}

func cellsColumn(d dataset, t arrow.DataType, rows int64, load func() (*pickle.Column, error)) frameColumn {
	recipe := &spec.Recipe{Make: func(env *column.Env, _ *column.Dataset) (column.Sized, error) {
		context := convert.Context{Memory: env.Memory, Warn: func(cause string) { env.Warn(env.File, d.path, cause) }}
		return column.NewComputed(t, rows, func() (column.RowMaker, error) {
			cells, err := load()
			return func(rows span.Set, limit int64) (*array.Data, error) {
				data, err := cells.Read(context, rows, limit)
				return data, env.Blame(d.path, err)
			}, err
		}), nil
	}}
	return frameColumn{Column: spec.Column{Path: d.path, Recipe: recipe}, rows: rows}
}
