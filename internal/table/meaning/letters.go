package meaning

import (
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/convert"
)

// lettersRule is for netCDF's char arrays, whose last dimension spells a text.
var lettersRule = rule{read: readLetters}

func readLetters(r *reading) error {
	if !isChar(r.dataset.Type) || len(r.dataset.Shape) == 0 || !r.has("DIMENSION_LIST") && !r.has("_Netcdf4Coordinates") || !r.spells() {
		return nil
	}
	r.Text, r.Single, r.Causes = true, len(r.dataset.Shape) == 1, append(r.Causes, "netCDF's char type")
	r.Stored = &h5.Type{Class: h5.Integer, Size: 1, Precision: 8}
	r.add(step{gives: arrow.BinaryTypes.String, joins: true, apply: joinBytes})
	if fills, ok := r.get("_FillValue").values.(*array.String); ok && fills.Len() == 1 {
		r.applies(true, "_FillValue")
		r.add(nullBlanks(fills.Value(0), int(r.dataset.Shape[len(r.dataset.Shape)-1])))
	}
	return nil
}

func isChar(t *h5.Type) bool { return t.Class == h5.String && t.Size == 1 }

// spells reports whether the last dimension counts letters. As in xarray, it
// does not if numbers lie along it too: Argo has a one-letter flag for each level.
func (r *reading) spells() bool {
	scale := lastScale(r.file, r.dataset.Path)
	if scale == "" {
		// A coordinate variable is its own first dimension, and names no others.
		return len(r.dataset.Shape) > 1
	}
	if name := attributeAt(r.file, scale, "NAME").text(); !strings.HasPrefix(name, "This is a netCDF dimension but not a netCDF variable") {
		return false
	}
	users, ok := attributeAt(r.file, scale, "REFERENCE_LIST").values.(*array.Struct)
	return !ok || !slices.ContainsFunc(textsOf(users.Field(0)), func(path string) bool {
		d, err := r.file.Dataset(path)
		if err != nil {
			return false
		}
		defer func() { _ = d.Close() }() // nothing was read
		return !isChar(d.Type)
	})
}

// lastScale returns the path of the scale of a dataset's last dimension, or "".
func lastScale(f *h5.File, path string) string {
	dimensions, ok := attributeAt(f, path, "DIMENSION_LIST").values.(*array.List)
	if !ok || dimensions.Len() == 0 {
		return ""
	}
	if from, to := dimensions.ValueOffsets(dimensions.Len() - 1); from < to && dimensions.ListValues().IsValid(int(from)) {
		return dimensions.ListValues().ValueStr(int(from))
	}
	return ""
}

// widthOf returns the elements in each of an array's innermost lists, which are
// of a fixed size unless that is 0.
func widthOf(lists *array.Data) int {
	if t, fixed := lists.DataType().(*arrow.FixedSizeListType); fixed {
		return int(t.Len())
	}
	return 0
}

// joinBytes reads each list as HDF5's string of that width.
func joinBytes(b Batch, lists *array.Data) (*array.Data, error) {
	width := widthOf(lists)
	if width == 0 {
		return arrays.Strings(make([]string, lists.Len())...), nil
	}
	text, err := convert.New(&h5.Type{Class: h5.String, Size: width})
	if err != nil {
		return nil, err
	}
	return text.Convert(b.Context, convert.Elements{Data: arrays.Values[byte](arrays.Child(lists, 0)), N: lists.Len(), Stride: width})
}

// nullBlanks makes nulls of the texts whose every letter is the fill.
func nullBlanks(fill string, width int) step {
	return nulling(func(valid []byte, data *array.Data) {
		texts := array.NewStringData(data)
		defer texts.Release()
		for i := range texts.Len() {
			if text := texts.Value(i); len(text) == width*len(fill) && strings.Trim(text, fill) == "" {
				bitutil.ClearBit(valid, i)
			}
		}
	}, nil)
}
