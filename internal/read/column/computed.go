package column

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
)

// RowMaker makes some rows, in at most limit bytes. It is called concurrently.
type RowMaker func(rows span.Set, limit int64) (*array.Data, error)

// computed is a column whose rows are made, not fetched.
type computed struct {
	unstreamed
	valueType arrow.DataType
	n         int64
	prepare   func() (RowMaker, error)
	maker     RowMaker
}

// NewComputed returns a column of n rows. prepare is called only if some are wanted.
func NewComputed(t arrow.DataType, n int64, prepare func() (RowMaker, error)) Sized {
	return &computed{valueType: t, n: n, prepare: prepare}
}

func (c *computed) Type() arrow.DataType { return c.valueType }
func (c *computed) Len() int64           { return c.n }
func (c *computed) Release()             { c.maker = nil }

func (c *computed) Prepare(context.Context, int64) (err error) {
	if c.maker == nil {
		c.maker, err = c.prepare()
	}
	return err
}

func (c *computed) Read(w *Window, rows span.Set) (*array.Data, error) { return c.maker(rows, w.Limit) }

// NewEmpty returns a column without rows.
func NewEmpty(env *Env, t arrow.DataType) Sized {
	none := func(span.Set, int64) (*array.Data, error) { return arrays.Gather(env.Memory, t, nil), nil }
	return NewComputed(t, 0, func() (RowMaker, error) { return none, nil })
}

// NewSampleTimes returns the times of n samples taken at a steady rate.
func NewSampleTimes(env *Env, n int64, start, rate float64) Sized {
	times := func(rows span.Set, _ int64) (*array.Data, error) {
		buffer, dst := arrays.NewBuffer[float64](env.Memory, int(rows.Len()))
		for _, r := range rows {
			for i := range dst[:r.Len()] {
				dst[i] = start + float64(r.Lo+int64(i))/rate
			}
			dst = dst[r.Len():]
		}
		return arrays.New(arrow.PrimitiveTypes.Float64, int(rows.Len()), buffer), nil
	}
	return NewComputed(arrow.PrimitiveTypes.Float64, n, func() (RowMaker, error) { return times, nil })
}
