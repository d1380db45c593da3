package column

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"golang.org/x/sync/errgroup"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/rse"
)

// Runs is a run pair, held whole and expanded on demand.
type Runs struct {
	expansion
	form      rse.Form
	options   rse.Options
	index     *Dataset
	runValues Sized
	found     bool
	// held is the index's memory, which the checked runs may have adopted.
	held *array.Data
}

// NewRuns pairs a 1-D integer index with values. found is set if the user did not name the pair.
func NewRuns(env *Env, name string, form rse.Form, index *Dataset, values Sized, o rse.Options, found bool) (*Runs, error) {
	r := &Runs{
		expansion: expansion{env: env, name: name, valueType: values.Type()},
		form:      form, options: o, index: index, runValues: values, found: found,
	}
	if err := rse.Check(form, index.Len(), values.Len(), o); err != nil {
		return nil, r.blame(err)
	}
	return r, nil
}

var pairFlags = map[rse.Form]string{rse.Starts: "--rse", rse.Lengths: "--rle", rse.Ends: "--ree"}

// blame names the pair in a fault of its index. A group takes no options, so a hint of one needs a way to give it.
func (r *Runs) blame(err error) error {
	if err != nil && r.found && strings.Contains(err.Error(), "the option") {
		err = fmt.Errorf("%w; a pair of a group takes options of its own when it is named with %s", err, pairFlags[r.form])
	}
	return r.env.Blame(r.name, err)
}

// Extent returns the rows that the runs cover. It reads the index alone.
func (r *Runs) Extent(ctx context.Context) (int64, error) {
	if err := r.readIndex(ctx); err != nil {
		return 0, err
	}
	if r.runs.End() == rse.OpenEnd {
		return 0, r.env.Errorf(r.name, "the last run ends beyond row %d; add a regular column to give the row count", int64(math.MaxInt64))
	}
	return r.runs.End(), nil
}

// Prepare implements Column.
func (r *Runs) Prepare(ctx context.Context, rows int64) error {
	if r.values != nil {
		return nil
	}
	if err := r.checkSize(); err != nil {
		return err
	}
	var both errgroup.Group
	var values *array.Data
	both.Go(func() (err error) {
		defer Recover(&err)
		values, err = r.env.readWhole(ctx, r.runValues)
		return err
	})
	err := r.readIndex(ctx)
	if err == nil {
		err = r.blame(r.runs.Cover(rows))
	}
	if valuesErr := both.Wait(); valuesErr != nil {
		return cmp.Or(err, valuesErr)
	}
	r.values = values
	return err
}

func (r *Runs) checkSize() error {
	size := min(alloc.Product(r.index.Len(), 8), math.MaxInt64/2) + min(wholeBytes(r.runValues), math.MaxInt64/2)
	if size > r.env.MaxMemory {
		return r.env.Blame(r.name, fetch.TooLarge("the run pair", size, r.env.MaxMemory))
	}
	return nil
}

func (r *Runs) readIndex(ctx context.Context) (err error) {
	if r.runs != nil {
		return nil
	}
	if err = r.checkSize(); err == nil {
		r.held, err = r.env.readWhole(ctx, r.index)
	}
	if err != nil {
		return err
	}
	r.runs, err = adopters[r.held.DataType().ID()](r)
	if arrays.RowBytes(r.held.DataType()) != 8 {
		r.held.Release()
		r.held = nil
	}
	return r.blame(err)
}

var adopters = map[arrow.Type]func(*Runs) (*rse.Runs, error){
	arrow.INT8: adopt[int8], arrow.INT16: adopt[int16], arrow.INT32: adopt[int32], arrow.INT64: adopt[int64],
	arrow.UINT8: adopt[uint8], arrow.UINT16: adopt[uint16], arrow.UINT32: adopt[uint32], arrow.UINT64: adopt[uint64],
}

func adopt[T rse.Integer](r *Runs) (*rse.Runs, error) {
	return rse.Adopt(r.form, arrays.Values[T](r.held), r.runValues.Len(), r.options)
}

// EncodedType implements Encoded.
func (r *Runs) EncodedType() arrow.DataType { return arrays.RunsOf(r.valueType) }

// Release implements Column.
func (r *Runs) Release() {
	r.expansion.Release()
	if r.held != nil {
		r.held.Release()
		r.held = nil
	}
}
