package meaning

import (
	"cmp"
	"fmt"
	"math"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/fetch"
)

// cellTexts returns the step from the paths that a cell's references lead to,
// to the texts that are there. An empty array is null, and what is neither keeps its path.
func cellTexts(f *h5.File) step {
	return step{apply: func(b Batch, data *array.Data) (*array.Data, error) {
		paths := array.NewStringData(data)
		defer paths.Release()
		texts, limit := make([]string, paths.Len()), min(b.Limit, math.MaxInt32)
		var nulls []int
		var size int64
		for i := range texts {
			item := cellItem{null: true}
			if paths.IsValid(i) {
				var err error
				if item, err = readCellItem(f, paths.Value(i), limit); err != nil {
					return nil, err
				}
			}
			if texts[i] = item.text; item.null {
				nulls = append(nulls, i)
			} else if item.other != "" {
				texts[i] = paths.Value(i)
				b.Warn(fmt.Sprintf("an item of the cell that is a MATLAB %s is given as the path to read it by", item.other))
			}
			if size += int64(len(texts[i])); size > limit {
				return nil, fetch.TooLarge("its text", size, limit)
			}
		}
		result := arrays.Strings(texts...)
		nullAt(b.Memory, result, nulls)
		return result, nil
	}}
}

// cellItem is a text, a null, or some other thing, which it describes.
type cellItem struct {
	text, other string
	null        bool
}

func readCellItem(f *h5.File, path string, limit int64) (cellItem, error) {
	d, err := f.Dataset(path)
	if err != nil {
		if object, statErr := f.Stat(path); statErr == nil && object.Kind == h5.KindGroup {
			return cellItem{other: cmp.Or(attributeAt(f, path, matlabClass).text(), "value")}, nil
		}
		return cellItem{}, err
	}
	defer func() { _ = d.Close() }() // nothing was written
	all := attributesOf(d)
	switch class := all.get(matlabClass).text(); {
	case isEmpty(all):
		return cellItem{null: class != "char"}, nil
	case class != "char" || d.Type.Class != h5.Integer || d.Shape == nil:
		return cellItem{other: cmp.Or(class, "value")}, nil
	case len(d.Shape) > 1 && alloc.Product(d.Shape[1:]...) != 1:
		return cellItem{other: "char matrix"}, nil
	}
	codes, err := readAll(d, limit)
	if err != nil {
		return cellItem{}, err
	}
	return cellItem{text: spell(codesOf(codes.Data().(*array.Data)))}, nil
}
