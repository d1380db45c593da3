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
	// NumpyType is for convert.NewAs.
	NumpyType string
}

// Dataset is a column that is stored row by row.
type Dataset struct {
	// Path names the dataset and the member, as messages do.
	Path   string
	Reader *fetch.Reader

	env       *Env
	member    []string
	element   *h5.Type
	dims      []int64
	context   convert.Context
	converter *convert.Converter
	shape     convert.Shape
	// Each row has perRow elements, the first at offset, stride bytes apart.
	perRow, offset, stride int
	// variable is set if the dataset's type is, and inHeap if the column is
	// variable-length strings.
	variable, inHeap bool
}

// NewDataset returns a column of a reader, which other columns may share.
func NewDataset(env *Env, path string, reader *fetch.Reader, part Part) (*Dataset, error) {
	t := reader.Dataset.Type
	for _, name := range part.Member {
		member, _ := FindMember(t, name)
		t = member.Type
	}
	if reader.Stored != nil && (!t.Variable() || t.Class == h5.VarString) {
		reader = reader.Stored
	}
	d := &Dataset{
		Path: path, Reader: reader, env: env, member: part.Member,
		perRow: int(reader.RowElements), offset: offsetOf(reader, part.Member), stride: reader.ElementSize(),
		variable: reader.Dataset.Type.Variable(), inHeap: t.Class == h5.VarString,
	}
	d.context = convert.Context{Memory: env.Memory, Warn: func(cause string) { env.Warn(env.File, path, cause) }}
	dims := reader.Dataset.Shape[min(1, len(reader.Dataset.Shape)):]
	if at := part.Element; at != nil && len(dims) == 0 && len(t.Dims) == 1 && *at < t.Dims[0] && !d.variable {
		t, d.offset = t.Base, d.offset+*at*t.Base.Size
	} else if at != nil {
		if len(dims) != 1 || int64(*part.Element) >= dims[0] || d.variable {
			return nil, env.Errorf(path, "its shape %v has no fixed-size column %d", reader.Dataset.Shape, *part.Element)
		}
		d.perRow, d.offset, d.stride, dims = 1, d.offset+*part.Element*d.stride, int(reader.RowBytes), nil
	}
	d.element, d.dims = t, dims
	var err error
	if part.NumpyType != "" {
		d.converter, err = convert.NewAs(t, part.NumpyType)
	} else {
		d.converter, err = convert.New(t)
	}
	if err == nil {
		d.shape, err = convert.NewShape(d.converter.Type, dims)
	}
	if err != nil {
		return nil, env.Blame(path, err)
	}
	return d, nil
}

// ConvertedBy returns the same column with its elements converted in another way.
func (d *Dataset) ConvertedBy(choose func(*h5.Type) (*convert.Converter, error)) (_ *Dataset, err error) {
	other := *d
	if other.converter, err = choose(d.element); err == nil {
		other.shape, err = convert.NewShape(other.converter.Type, d.dims)
	}
	return &other, d.env.Blame(d.Path, err)
}

func offsetOf(reader *fetch.Reader, path []string) (offset int) {
	t := reader.Dataset.Type
	for _, name := range path {
		member, _ := FindMember(t, name)
		t, offset = member.Type, offset+reader.MemberOffset(t, member)
	}
	return offset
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
	if !d.inHeap {
		if d.variable && d.Reader.NeedsLibrary(e.Data) {
			return d.readThroughLibrary(w, rows)
		}
		e.N, e.Stride = e.N*d.perRow, d.stride
		return d.converter.Convert(d.context, e.From(d.offset))
	}
	data, err := d.readHeap(w, e.Data, e.N*d.perRow)
	if errors.Is(err, fetch.ErrUseLibrary) {
		return d.readThroughLibrary(w, rows)
	}
	return data, err
}

func (d *Dataset) readHeap(w *Window, descriptors []byte, n int) (*array.Data, error) {
	if len(d.member) > 0 {
		descriptors = d.Reader.Descriptors(descriptors, d.offset)
		defer alloc.Put(descriptors)
	}
	heap := w.heap(d.Reader)
	size, err := heap.TextSize(descriptors)
	if err != nil {
		return nil, err
	}
	if err := w.allow("its text", size); err != nil {
		return nil, err
	}
	text := alloc.Get(int(size))
	defer alloc.Put(text)
	buffer, offsets := arrays.NewBuffer[int32](d.env.Memory, n+1)
	offsets[0] = 0
	if err := heap.ReadText(text, offsets[1:], descriptors); err != nil {
		buffer.Release()
		return nil, err
	}
	return convert.Text(d.context, buffer, text)
}

// readThroughLibrary reads a batch at a time, not a window, since the size of
// variable-length data is known only once it is read.
func (d *Dataset) readThroughLibrary(w *Window, rows span.Set) (*array.Data, error) {
	var pieces []arrays.Piece
	var size int64
	for len(rows) > 0 {
		var stretch span.Set
		stretch, rows = d.Reader.Stretch(rows)
		bounds := stretch.Bounds()
		values, err := d.Reader.ReadValues(bounds, d.member, w.Limit)
		if err != nil {
			return nil, err
		}
		data, err := d.converter.Convert(d.context, convert.Packed(&values))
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
