package column

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
)

// Pick is what a slice takes along one dimension.
type Pick struct {
	Start, Count int64
	// Single is set for an index, which drops its dimension.
	Single bool
}

// NewSliced returns a part of each row of nested fixed-size lists, which has a
// level for each pick, and no null but among the elements.
func NewSliced(env *Env, path string, c Sized, picks []Pick) (Sized, error) {
	element := c.Type()
	var dims []int64
	for _, pick := range picks {
		if element = element.(arrow.ListLikeType).Elem(); !pick.Single {
			dims = append(dims, pick.Count)
		}
	}
	shape, err := convert.NewShape(element, dims)
	if err != nil {
		return nil, env.Blame(path, err)
	}
	return NewMapped(c, shape.Type(), func(_ *Window, _ span.Set, whole *array.Data) (*array.Data, error) {
		defer whole.Release()
		data, kept := whole, span.Of(0, int64(whole.Len()))
		for _, pick := range picks {
			var size int64 // a dimension of 0 is a list of another type
			if list, fixed := data.DataType().(*arrow.FixedSizeListType); fixed {
				size = int64(list.Len())
			}
			var items span.Set
			for _, r := range kept {
				for list := r.Lo; list < r.Hi; list++ {
					items = items.Add(list*size+pick.Start, list*size+pick.Start+pick.Count)
				}
			}
			data, kept = arrays.Child(data, 0), items
		}
		pieces := make([]arrays.Piece, len(kept))
		for i, r := range kept {
			pieces[i] = arrays.Piece{Data: data, From: int(r.Lo), To: int(r.Hi)}
		}
		return shape.Wrap(env.Memory, arrays.Gather(env.Memory, element, pieces), whole.Len()), nil
	}), nil
}
