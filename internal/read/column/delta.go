package column

import (
	"context"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
)

// delta is a running sum. Floats are added in row order, so that no value
// depends on threads or batches.
type delta[T int64 | float64] struct {
	Term     // the deltas
	env      *Env
	initial  Term
	sumType  arrow.DataType
	prepared bool
	// first is the value of row 0, and sum that of row.
	first, sum T
	row        int64
}

// Term is a column of numbers to add up, and its name in messages.
type Term struct {
	Sized
	Path string
}

// NewDelta sums 1-D numeric deltas onto the one number in initial: as int64 if
// both are integers, else as float64. No other column may share their readers.
func NewDelta(env *Env, initial, deltas Term) Sized {
	first := initial.Type()
	for list, ok := first.(arrow.ListLikeType); ok; list, ok = first.(arrow.ListLikeType) {
		first = list.Elem()
	}
	if arrow.IsInteger(first.ID()) && arrow.IsInteger(deltas.Type().ID()) {
		return &delta[int64]{Term: deltas, env: env, initial: initial, sumType: arrow.PrimitiveTypes.Int64}
	}
	return &delta[float64]{Term: deltas, env: env, initial: initial, sumType: arrow.PrimitiveTypes.Float64}
}

func (d *delta[T]) Type() arrow.DataType { return d.sumType }
func (d *delta[T]) Len() int64           { return min(d.Term.Len(), math.MaxInt64-1) + 1 }

// Forget leaves it to Advance, which is done with deltas as soon as they are added.
func (d *delta[T]) Forget(int64) {}

func (d *delta[T]) Prepare(ctx context.Context, rows int64) error {
	if err := d.Term.Prepare(ctx, rows); err != nil || d.prepared {
		return err
	}
	data, err := d.env.readWhole(ctx, d.initial)
	if err != nil {
		return err
	}
	defer data.Release()
	number := data
	for len(number.Children()) > 0 {
		number = arrays.Child(number, 0)
	}
	if number.NullN() > 0 {
		return d.env.Errorf(d.initial.Path, "the initial value is missing, so no sum is known")
	}
	var first [1]T
	if arrays.Widen(first[:], number) >= 0 {
		return d.env.Errorf(d.initial.Path, "the initial value %s overflows int64", arrays.ValueText(number, 0))
	}
	d.first, d.sum, d.prepared = first[0], first[0], true
	return nil
}

// Rewind implements Sequential.
func (d *delta[T]) Rewind() { d.sum, d.row = d.first, 0 }

// deltaBlock is how many deltas are read at a time.
const deltaBlock = 1 << 16

// Advance implements Sequential. It must add up the rows between windows too.
func (d *delta[T]) Advance(ctx context.Context, w *Window) error {
	buffer, dst := arrays.NewBuffer[T](d.env.Memory, int(w.Rows.Len()))
	if w.sums == nil {
		w.sums = map[Column]*load{}
	}
	w.sums[d] = w.newLoad(buffer, 8)
	scratch := alloc.Get(8 * (deltaBlock + 1))
	defer alloc.Put(scratch)
	for wanted, last := w.Rows, w.Rows.Bounds().Hi-1; len(dst) > 0; {
		if err := ctx.Err(); err != nil {
			return err
		}
		first := d.row
		sums := arrays.Cast[T](scratch)[:min(last-first, deltaBlock)+1]
		if err := d.add(sums); err != nil {
			return err
		}
		block := span.Of(first, d.row+1)
		for _, r := range wanted.Intersect(block) {
			dst = dst[copy(dst, sums[r.Lo-first:r.Hi-first]):]
		}
		wanted = wanted.Subtract(block)
	}
	return nil
}

// add fills sums from the current row on, and moves to the last of them.
func (d *delta[T]) add(sums []T) error {
	data, err := readAlone(d.Term, span.Of(d.row, d.row+int64(len(sums))-1), d.env.MaxMemory)
	if err != nil {
		return err
	}
	defer data.Release()
	if data.NullN() > 0 {
		at := 0
		for bitutil.BitIsSet(arrays.Bytes(data, 0), at) {
			at++
		}
		return d.env.Errorf(d.Path, "the delta at position %d is missing, so no later sum is known", d.row+int64(at))
	}
	saturated, exact := arrays.Widen(sums[1:], data), d.sumType.ID() == arrow.INT64
	sums[0] = d.sum
	for i, step := range sums[1:] {
		sum := sums[i] + step
		if exact && (sum < sums[i] != (step < 0) || i == saturated) {
			return d.env.Errorf(d.Path, "int64 overflow at row %d: %v + %s", d.row+int64(i)+1, sums[i], arrays.ValueText(data, i))
		}
		sums[i+1] = sum
	}
	d.sum, d.row = sums[len(sums)-1], d.row+int64(len(sums))-1
	d.Term.Forget(d.row)
	return nil
}

func (d *delta[T]) Read(w *Window, rows span.Set) (*array.Data, error) {
	e, scratch := w.pick(w.sums[d], rows)
	defer alloc.Put(scratch)
	buffer, dst := arrays.NewBuffer[byte](d.env.Memory, len(e.Data))
	copy(dst, e.Data)
	return arrays.New(d.sumType, e.N, buffer), nil
}
