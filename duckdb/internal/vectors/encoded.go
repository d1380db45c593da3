package vectors

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/duckdb/internal/capi"
)

// longRun is the mean length from which runs are worth a chunk each.
const longRun = 256

// Stretch returns how many of a record's rows, from a row on, the next chunk
// should have. It ends with a run of text, if those are long, to make that a constant.
func Stretch(record arrow.Record, from int) int {
	end := min(from+capi.ChunkRows, int(record.NumRows()))
	runEnd, runs := end, 0
	for _, column := range record.Columns() {
		if t, ok := column.DataType().(*arrow.RunEndEncodedType); ok && t.Encoded().ID() == arrow.STRING {
			ends := runEnds(column.Data())
			run, _ := slices.BinarySearch(ends, int32(column.Data().Offset()+from+1))
			runEnd, runs = min(runEnd, int(ends[run])-column.Data().Offset()), runs+len(ends)
		}
	}
	if runs*longRun <= int(record.NumRows()) {
		end = runEnd
	}
	return end - from
}

func runEnds(data arrow.ArrayData) []int32 {
	ends := data.Children()[0]
	return valuesOf[int32](rows{ends, ends.Offset(), ends.Len()}, 0)
}

// writeRuns writes a value a run, and has the rows point at them.
func (w *Writer) writeRuns(v capi.Vector, r rows) error {
	ends := runEnds(r.data)
	first, _ := slices.BinarySearch(ends, int32(r.from+1))
	last, _ := slices.BinarySearch(ends, int32(r.from+r.n))
	count := last + 1 - first
	if only := r.child(1, first, 1); count == 1 && only.data.DataType().ID() == arrow.STRING && only.validity(nil) == nil {
		offsets := valuesOf[int32](only, 1)
		v.ShowText(only.buffer(2)[offsets[0]:offsets[1]])
		return nil
	}
	values, err := capi.NewVector(w.as, count)
	if err != nil {
		return err
	}
	defer values.Destroy()
	if err := w.write(values, r.child(1, first, count), nil); err != nil {
		return err
	}
	selection := capi.NewSelection(r.n)
	defer selection.Destroy()
	row := 0
	for run, end := range ends[first:][:count] {
		places := selection.Places[row:min(int(end)-r.from, r.n)]
		for i := range places {
			places[i] = uint32(run)
		}
		row += len(places)
	}
	v.Show(values, selection)
	return nil
}

func (w *Writer) writeCodes(r rows, valid []byte, pick func(capi.Vector, capi.Selection)) error {
	dictionary := r.data.Dictionary()
	if err := w.keepDictionary(dictionary); err != nil {
		return err
	}
	selection := capi.NewSelection(r.n)
	defer selection.Destroy()
	for row, code := range valuesOf[int32](r, 0) {
		if selection.Places[row] = uint32(code); !isValid(valid, row) {
			selection.Places[row] = uint32(dictionary.Len())
		}
	}
	pick(w.entries, selection)
	return nil
}

// keepDictionary converts a dictionary, unless it is that of the batch before.
func (w *Writer) keepDictionary(dictionary arrow.ArrayData) (err error) {
	if dictionary == w.dictionary {
		return nil
	}
	w.forgetDictionary()
	n := dictionary.Len()
	if w.entries, err = capi.NewVector(w.as, n+1); err != nil {
		return err
	}
	dictionary.Retain()
	w.dictionary = dictionary
	err = w.write(w.entries, rows{dictionary, dictionary.Offset(), n}, nil)
	setNulls(w.entries, w.as, n, n+1)
	return err
}

func (w *Writer) forgetDictionary() {
	if w.dictionary != nil {
		w.dictionary.Release()
		w.dictionary = nil
		w.entries.Destroy()
	}
}

// setNulls makes rows that were not written null, in all their parts.
func setNulls(v capi.Vector, t capi.Type, from, to int) {
	bitutil.SetBitsTo(v.Validity(to), int64(from), int64(to-from), false)
	switch t.Kind {
	case capi.Struct:
		for i, field := range t.Fields {
			setNulls(v.Member(i), field.Type, from, to)
		}
	case capi.Array:
		setNulls(v.ArrayItems(), t.Fields[0].Type, from*t.Size, to*t.Size)
	case capi.List:
		clear(capi.Values[capi.ListEntry](v, to)[from:])
	case capi.Varchar, capi.Blob:
		clear(capi.Values[capi.String](v, to)[from:])
	}
}
