package column

import (
	"context"
	"errors"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/fetch"
)

// Part says which part of each row of a dataset makes a column, and how it is
// read. The zero value is all of it, by its own type.
type Part struct {
	// Member is a path of names into nested compounds, all of which exist.
	Member []string
	// Element picks one place in each row of a 2-D dataset, or in each array of a 1-D one.
	Element *int
	// Dims are those of a row, if the reader has a view.
	Dims []int64
	// NumpyType is for convert.NewAs.
	NumpyType string
}

// Dataset is a column that is stored row by row.
type Dataset struct {
	// Path names the dataset and the member, as messages do.
	Path   string
	Reader *fetch.Reader

	env     *Env
	member  []string
	dims    []int64
	picked  *int // along the dataset's second dimension
	context convert.Context
	shape   convert.Shape
	// A window holds elements of the type stored, and libhdf5 gives the type element.
	// They differ in byte order, and in where variable-length parts lie.
	stored, element             *h5.Type
	converter, libraryConverter *convert.Converter
	// Each row has perRow elements, the first at offset, stride bytes apart.
	perRow, offset, stride int
	// variable is set if the dataset's type is.
	variable bool
}

// NewDataset returns a column of a reader, which other columns may share.
func NewDataset(env *Env, path string, reader *fetch.Reader, part Part) (*Dataset, error) {
	t, _ := memberAt(reader.Dataset.Type, part.Member)
	if reader.Stored != nil && !fetch.HasReferences(t) {
		reader = reader.Stored
	}
	stored, offset := memberAt(convert.InHostOrder(reader.Type), part.Member)
	d := &Dataset{
		Path: path, Reader: reader, env: env, member: part.Member,
		perRow: int(reader.RowElements), offset: offset, stride: reader.Type.Size,
		variable: reader.Dataset.Type.Variable(),
	}
	d.context = convert.Context{Memory: env.Memory, Warn: func(cause string) { env.Warn(env.File, path, cause) }}
	dims := reader.Dataset.Shape[min(1, len(reader.Dataset.Shape)):]
	if reader.View != nil {
		dims = part.Dims
	}
	if at := part.Element; at != nil && len(dims) == 0 && len(t.Dims) == 1 && *at < t.Dims[0] && !d.variable {
		t, stored, d.offset = t.Base, t.Base, d.offset+*at*t.Base.Size
	} else if at != nil {
		if len(dims) != 1 || int64(*part.Element) >= dims[0] || d.variable {
			return nil, env.Errorf(path, "its shape %v has no fixed-size column %d", reader.Dataset.Shape, *part.Element)
		}
		d.perRow, d.offset, d.stride, dims = 1, d.offset+*part.Element*d.stride, int(reader.RowBytes), nil
		d.picked = at
	}
	d.stored, d.element, d.dims = stored, t, dims
	choose := convert.New
	if part.NumpyType != "" {
		choose = func(t *h5.Type) (*convert.Converter, error) { return convert.NewAs(t, part.NumpyType) }
	}
	if err := d.convertBy(choose); err != nil {
		return nil, err
	}
	return d, nil
}

// ConvertedBy returns the same column with its elements converted in another way.
func (d *Dataset) ConvertedBy(choose func(*h5.Type) (*convert.Converter, error)) (*Dataset, error) {
	other := *d
	return &other, other.convertBy(choose)
}

func (d *Dataset) convertBy(choose func(*h5.Type) (*convert.Converter, error)) (err error) {
	d.converter, err = choose(d.stored)
	if d.libraryConverter = d.converter; err == nil && d.element != d.stored {
		d.libraryConverter, err = choose(d.element)
	}
	if err == nil {
		d.shape, err = convert.NewShape(d.converter.Type, d.dims)
	}
	return d.env.Blame(d.Path, err)
}

// memberAt follows a path of names into nested compounds.
func memberAt(t *h5.Type, path []string) (_ *h5.Type, offset int) {
	for _, name := range path {
		member, _ := FindMember(t, name)
		t, offset = member.Type, offset+member.Offset
	}
	return t, offset
}

// FindMember looks a compound's member up by name.
func FindMember(t *h5.Type, name string) (h5.Member, bool) {
	for _, member := range t.Members {
		if t.Class == h5.Compound && member.Name == name {
			return member, true
		}
	}
	return h5.Member{}, false
}

// Type implements Column.
func (d *Dataset) Type() arrow.DataType { return d.shape.Type() }

// ElementType returns the type under the dataset's inner dimensions.
func (d *Dataset) ElementType() arrow.DataType { return d.converter.Type }

// Shape returns the rows and the dimensions of each. It is empty for a scalar.
func (d *Dataset) Shape() []int64 {
	if len(d.Reader.Dataset.Shape) == 0 {
		return nil
	}
	return append([]int64{d.Len()}, d.dims...)
}

// Box returns the cells of the dataset that are the column's elements, in order.
func (d *Dataset) Box() (start, count []int64) {
	if v := d.Reader.View; v != nil {
		return v.Start, v.Count
	}
	if d.picked != nil {
		return []int64{0, int64(*d.picked)}, []int64{d.Len(), 1}
	}
	return make([]int64, len(d.Reader.Dataset.Shape)), d.Reader.Dataset.Shape
}

// Len implements Sized.
func (d *Dataset) Len() int64 { return d.Reader.Rows }

// Readers implements Column.
func (d *Dataset) Readers() []*fetch.Reader { return []*fetch.Reader{d.Reader} }

// Forget implements Column.
func (d *Dataset) Forget(row int64) { d.Reader.Forget(row) }

// Release implements Column.
func (d *Dataset) Release() { d.Reader.Forget(math.MaxInt64) }

// Prepare implements Column.
func (d *Dataset) Prepare(_ context.Context, rows int64) error {
	if rows == 0 {
		return nil
	}
	if size := RowBytes(d); size > d.env.MaxMemory {
		return d.env.Blame(d.Path, fetch.TooLarge("one row", size, d.env.MaxMemory))
	}
	return d.env.Blame(d.Path, d.Reader.CheckChunks())
}

// Read implements Column.
func (d *Dataset) Read(w *Window, rows span.Set) (*array.Data, error) {
	elements, err := d.readElements(w, rows)
	if err != nil {
		return nil, d.env.Blame(d.Path, err)
	}
	return d.shape.Wrap(d.env.Memory, elements, int(rows.Len())), nil
}

func (d *Dataset) readElements(w *Window, rows span.Set) (*array.Data, error) {
	if witness := d.Reader.Witness; witness != nil {
		if _, err := w.fetch(d.env.Memory, witness); err != nil {
			return nil, err
		}
	}
	if d.variable && d.Reader.Route == fetch.Hyperslab {
		return d.readThroughLibrary(w, rows)
	}
	loaded, err := w.fetch(d.env.Memory, d.Reader)
	if err != nil {
		return nil, err
	}
	e, scratch := w.pick(loaded, rows)
	defer alloc.Put(scratch)
	if d.variable {
		if d.Reader.NeedsLibrary(e.Data) {
			return d.readThroughLibrary(w, rows)
		}
		heap := w.heap(d.Reader)
		heap.Allow(w.Limit)
		e.Heap = heap
	}
	e.N, e.Stride = e.N*d.perRow, d.stride
	data, err := d.converter.Convert(d.context, e.From(d.offset))
	if errors.Is(err, fetch.ErrUseLibrary) {
		return d.readThroughLibrary(w, rows)
	}
	return data, err
}

// readThroughLibrary reads a batch at a time, not a window, since the size of
// variable-length data is known only once it is read.
func (d *Dataset) readThroughLibrary(w *Window, rows span.Set) (*array.Data, error) {
	var pieces []arrays.Piece
	var size int64
	for len(rows) > 0 {
		var stretch span.Set
		stretch, rows = d.Reader.Slab(rows)
		bounds := stretch.Bounds()
		values, err := d.Reader.ReadValues(bounds, d.member, w.Limit)
		if err != nil {
			return nil, err
		}
		data, err := d.libraryConverter.Convert(d.context, convert.Packed(&values))
		if err != nil || len(pieces)+len(rows) == 0 && len(stretch) == 1 {
			return data, err
		}
		defer data.Release()
		size += arrays.Size(data, 0, data.Len())
		if err := w.allow("its data", size); err != nil {
			return nil, err
		}
		for _, r := range stretch {
			pieces = append(pieces, arrays.Piece{Data: data, From: int(r.Lo-bounds.Lo) * d.perRow, To: int(r.Hi-bounds.Lo) * d.perRow})
		}
	}
	return arrays.Gather(d.env.Memory, d.converter.Type, pieces), nil
}
