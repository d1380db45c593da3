package column

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/rse"
)

// Constant is one value on every row: a single run that never ends.
type Constant struct {
	expansion
	scalar Sized
}

var oneRun, _ = rse.New(rse.Starts, []int{0}, 1, rse.Options{})

// NewScalar returns the constant that a scalar dataset holds.
func NewScalar(env *Env, name string, scalar Sized) *Constant {
	return &Constant{expansion{env: env, name: name, valueType: scalar.Type(), runs: oneRun}, scalar}
}

// NewConstant takes over an array of one row.
func NewConstant(env *Env, name string, value *array.Data) *Constant {
	return &Constant{expansion: expansion{env: env, name: name, valueType: value.DataType(), runs: oneRun, values: value}}
}

// Prepare implements Column.
func (c *Constant) Prepare(ctx context.Context, _ int64) (err error) {
	if c.values == nil {
		c.values, err = c.env.readWhole(ctx, c.scalar)
	}
	return err
}
