package bind

import (
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/spec"
)

// cellShape returns the shape of a dataset's values, which decoding may change.
func (b *binder) cellShape(s spec.Column, d *h5.Dataset) []int64 { return b.applied(s).Shape(d.Shape) }

// picks returns what a spec's slice takes of its dataset's dimensions, and of those of its array type.
func (b *binder) picks(s spec.Column, found target) (outer, inner []spec.Pick, err error) {
	shape := b.cellShape(s, found.dataset)
	rank := len(shape)
	if found.slice == "" {
		return spec.Whole(shape), nil, nil
	}
	for t := found.element(); t.Class == h5.Array && rank > 0; t = t.Base {
		for _, n := range t.Dims {
			shape = append(slices.Clip(shape), int64(n))
		}
	}
	all, err := spec.Picks(found.slice, shape)
	if err != nil {
		return nil, nil, b.env.Blame(s.Path, noSuchCells{err})
	}
	if slices.Equal(all[rank:], spec.Whole(shape[rank:])) {
		return all[:rank], nil, nil
	}
	return all[:rank], all[rank:], nil
}

// noSuchCells is a slice that names what the dataset lacks, as a wrong path does.
type noSuchCells struct{ error }

func (noSuchCells) Unwrap() error { return h5.ErrNotFound }

// narrowRowBytes is a row that costs no more to fetch whole than in part.
const narrowRowBytes = 4 << 10

// locate returns the reader of what a spec takes of its dataset, and the part of that reader's rows.
func (b *binder) locate(s spec.Column, found target, share sharing) (*fetch.Reader, column.Part, error) {
	d, part := found.dataset, column.Part{Member: found.member, Element: s.Element, NumpyType: s.NumpyType}
	form := b.applied(s).Form
	if s.Cells == nil && found.slice == "" && !form.Transposed && !form.Vector || form.Empty != nil {
		return b.reader(d, nil, share), part, nil
	}
	outer, inner, err := b.picks(s, found)
	if err != nil {
		return nil, part, err
	}
	// Many columns are often taken from narrow rows, which one fetch then serves.
	if all := slices.Concat(outer, inner); s.Cells == nil && len(all) == 2 && all[1].Single && !form.Text && !form.Transposed && !form.Vector && hasNarrowRows(d, inner) {
		part.Element = new(int(all[1].Start))
		return b.reader(d, nil, share), part, nil
	}
	axes := form.Axes(d.Shape)
	view := fetch.View{Start: make([]int64, len(axes)), Count: make([]int64, len(axes)), Lead: 1, Reversed: form.Transposed}
	if s.Cells != nil {
		outer, view.Lead, view.Revisit = s.Cells.Picks, len(s.Cells.Picks), share == alone
	}
	for axis, n := range axes {
		pick := spec.Pick{Count: n, Single: form.Vector}
		if axis < len(outer) {
			pick = outer[axis]
		}
		if view.Start[axis], view.Count[axis] = pick.Start, pick.Count; axis >= view.Lead && !pick.Single {
			part.Dims = append(part.Dims, pick.Count)
		}
	}
	if view.Lead == 1 && !view.Revisit && !view.Reversed && slices.Equal(view.Count, d.Shape) && len(part.Dims) == len(d.Shape)-1 {
		return b.reader(d, nil, share), part, nil
	}
	return b.reader(d, &view, share), part, nil
}

func hasNarrowRows(d *h5.Dataset, inner []spec.Pick) bool {
	return !d.Type.Variable() && (inner != nil ||
		alloc.Bytes(int64(d.Type.Size), d.Shape[1:]) <= narrowRowBytes && (d.Layout == h5.Contiguous || d.Layout == h5.Chunked && d.Chunk[1] >= d.Shape[1]))
}

// fetched is what one reader fetches.
type fetched struct {
	dataset *h5.Dataset
	view    string
}

func (b *binder) reader(d *h5.Dataset, view *fetch.View, share sharing) *fetch.Reader {
	key := fetched{dataset: d}
	if view != nil {
		key.view = fmt.Sprint(view.Start, view.Count, view.Lead, view.Reversed)
	}
	reader := b.shared[key]
	switch {
	case reader != nil && share == inStep:
		return reader
	case view == nil:
		reader = fetch.New(d, b.options)
	default:
		reader = fetch.NewView(d, b.options, *view)
	}
	if share == inStep {
		b.shared[key] = reader
	}
	return reader
}

// sliceLists applies what of a slice no reader can: the picks from an array type.
// dims are those of a row above that type.
func (b *binder) sliceLists(c column.Sized, s spec.Column, dims []int64) (column.Sized, error) {
	found, err := b.resolve(s.Path)
	if err != nil || found.slice == "" {
		return c, err
	}
	_, inner, err := b.picks(s, found)
	if _, unpicked := c.Type().(arrow.ListLikeType); err != nil || inner == nil || !unpicked {
		return c, err
	}
	return column.NewSliced(b.env, s.Path, c, append(spec.Whole(dims), inner...))
}
