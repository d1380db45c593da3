package column

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
)

// RowNumber is each row's place in its file.
type RowNumber struct {
	unstreamed
	env *Env
}

// NewRowNumber returns the column 0, 1, 2...
func NewRowNumber(env *Env) *RowNumber { return &RowNumber{env: env} }

// Type implements Column.
func (*RowNumber) Type() arrow.DataType { return arrow.PrimitiveTypes.Int64 }

// Prepare implements Column.
func (*RowNumber) Prepare(context.Context, int64) error { return nil }

// Release implements Column.
func (*RowNumber) Release() {}

// Read implements Column.
func (c *RowNumber) Read(_ *Window, rows span.Set) (*array.Data, error) {
	n := int(rows.Len())
	buffer, dst := arrays.NewBuffer[int64](c.env.Memory, n)
	for _, r := range rows {
		countUp(dst[:r.Len()], r.Lo, 1)
		dst = dst[r.Len():]
	}
	return arrays.New(c.Type(), n, buffer), nil
}

// NewCounting returns the n values 0, 1, 2...
func NewCounting(env *Env, n int64) Sized { return counting{NewRowNumber(env), n} }

type counting struct {
	*RowNumber
	n int64
}

func (c counting) Len() int64 { return c.n }
