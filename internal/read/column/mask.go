package column

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/fetch"
)

// Unmasked returns the places among rows where a boolean mask is false.
func Unmasked(mask Column, w *Window, rows span.Set) (span.Set, error) {
	data, err := mask.Read(w, rows)
	if err != nil {
		return nil, err
	}
	defer data.Release()
	var places span.Set
	bits := arrays.Bytes(data, 1)
	for i := range data.Len() {
		if !bitutil.BitIsSet(bits, i) {
			places = places.Add(int64(i), int64(i)+1)
		}
	}
	return places, nil
}

// masked is a column that is null where a mask is true.
type masked struct {
	Column
	mask Column
	env  *Env
}

// NewMasked makes a column null where a boolean mask is true.
func NewMasked(env *Env, c, mask Column) Column { return masked{c, mask, env} }

func (m masked) Prepare(ctx context.Context, rows int64) error {
	if err := m.mask.Prepare(ctx, rows); err != nil {
		return err
	}
	return m.Column.Prepare(ctx, rows)
}

func (m masked) Readers() []*fetch.Reader { return append(m.Column.Readers(), m.mask.Readers()...) }

func (m masked) Forget(row int64) {
	m.Column.Forget(row)
	m.mask.Forget(row)
}

func (m masked) Release() {
	m.Column.Release()
	m.mask.Release()
}

// Unwrap returns the column under any masks.
func Unwrap(c Column) Column {
	if m, ok := c.(masked); ok {
		return Unwrap(m.Column)
	}
	return c
}

func (m masked) Read(w *Window, rows span.Set) (*array.Data, error) {
	present, err := Unmasked(m.mask, w, rows)
	if err != nil {
		return nil, err
	}
	data, err := m.Column.Read(w, rows)
	if err != nil || present.Len() == rows.Len() || m.Type().ID() == arrow.NULL {
		return data, err
	}
	buffer, valid := arrays.NewBitmap(m.env.Memory, data.Len())
	for _, r := range present {
		bitutil.SetBitsTo(valid, r.Lo, r.Len(), true)
	}
	for i, before := range arrays.Bytes(data, 0) {
		valid[i] &= before
	}
	arrays.SetValidity(data, buffer)
	return data, nil
}
