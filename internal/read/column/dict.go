package column

import (
	"context"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/fetch"
)

// Dict is values, held whole, that streamed codes pick from.
type Dict struct {
	*Dataset // the codes
	entries  Sized
	values   *array.Data
}

// NewDict pairs 1-D integer codes with values.
func NewDict(codes *Dataset, values Sized) *Dict { return &Dict{Dataset: codes, entries: values} }

// Type implements Column.
func (d *Dict) Type() arrow.DataType { return d.entries.Type() }

// Prepare implements Column.
func (d *Dict) Prepare(ctx context.Context, rows int64) (err error) {
	if err := d.Dataset.Prepare(ctx, rows); err != nil || d.values != nil {
		return err
	}
	if size := wholeBytes(d.entries); size > d.env.MaxMemory {
		return d.env.Blame(d.Path, fetch.TooLarge("its dictionary", size, d.env.MaxMemory))
	}
	d.values, err = d.env.readWhole(ctx, d.entries)
	return err
}

// Release implements Column.
func (d *Dict) Release() {
	d.Dataset.Release()
	if d.values != nil {
		d.values.Release()
		d.values = nil
	}
}

func (d *Dict) readCodes(w *Window, rows span.Set) ([]int64, error) {
	data, err := d.Dataset.Read(w, rows)
	if err != nil {
		return nil, err
	}
	defer data.Release()
	codes := make([]int64, data.Len())
	arrays.Widen(codes, data)
	for i, code := range codes {
		if code >= int64(d.values.Len()) {
			return nil, d.env.Errorf(d.Path, "code %s at row %d is too large for %d values",
				arrays.ValueText(data, i), rows.Nth(int64(i)), d.values.Len())
		}
	}
	return codes, nil
}

// Read implements Column.
func (d *Dict) Read(w *Window, rows span.Set) (*array.Data, error) {
	codes, err := d.readCodes(w, rows)
	if err != nil {
		return nil, err
	}
	pieces := make([]arrays.Piece, 0, len(codes))
	var size int64
	for _, code := range codes {
		if pieces = arrays.AddRow(pieces, d.values, int(code)); code >= 0 {
			size += arrays.ContentBytes(d.values, int(code), int(code)+1)
		}
	}
	if err := w.allow("its data", size); err != nil {
		return nil, d.env.Blame(d.Path, err)
	}
	return arrays.Gather(d.env.Memory, d.Type(), pieces), nil
}

// EncodedType implements Encoded.
func (d *Dict) EncodedType() arrow.DataType {
	if !arrays.SuitsDictionary(d.Type()) || d.entries.Len() > math.MaxInt32 {
		return nil
	}
	return arrays.DictionaryOf(d.Type())
}

// ReadEncoded implements Encoded.
func (d *Dict) ReadEncoded(w *Window, rows span.Set) (*array.Data, error) {
	codes, err := d.readCodes(w, rows)
	if err != nil {
		return nil, err
	}
	buffer, indices := arrays.NewBuffer[int32](d.env.Memory, len(codes))
	bitmap, valid := arrays.NewBitmap(d.env.Memory, len(codes))
	// Few readers look for nulls among a dictionary's values.
	present := arrays.Bytes(d.values, 0)
	for i, code := range codes {
		indices[i] = int32(max(code, 0))
		bitutil.SetBitTo(valid, i, code >= 0 && (len(present) == 0 || bitutil.BitIsSet(present, int(code))))
	}
	data := arrays.New(d.EncodedType(), len(codes), buffer)
	arrays.SetValidity(data, bitmap)
	data.SetDictionary(d.values)
	return data, nil
}
