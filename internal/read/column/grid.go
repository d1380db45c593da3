package column

import (
	"context"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
)

// Placement lays the cells of an array over those of a grid, which are a table's rows.
type Placement struct {
	// Grid is the grid's shape.
	Grid []int64
	// Axes, which rise, are those of the grid that the array has, and Extents
	// its lengths along them. Where it is shorter than the grid, there are nulls.
	Axes    []int
	Extents []int64
}

// Fills reports whether the array's cells are just the grid's.
func (p Placement) Fills() bool { return slices.Equal(p.Grid, p.Extents) }

// placed is what columns share that repeat an array over a grid.
type placed struct {
	Placement
	env  *Env
	path string
	// steps and ownSteps are the cells under one index, in the grid and in the array.
	steps, ownSteps []int64
}

func newPlaced(env *Env, path string, p Placement) placed {
	return placed{p, env, path, span.Steps(p.Grid), span.Steps(p.Extents)}
}

// Len implements Sized.
func (p placed) Len() int64 { return alloc.Product(p.Grid...) }

// locate sets dst to the array's cell for each row, or -1 where it has none.
func (p placed) locate(dst []int64, rows span.Set) {
	last := len(p.Axes) - 1
	repeat, size, extent := p.steps[p.Axes[last]], p.Grid[p.Axes[last]], p.Extents[last]
	for _, r := range rows {
		for r.Lo < r.Hi {
			// A line is the rows over which only the array's last index changes.
			within := r.Lo % (size * repeat)
			line := dst[:min(r.Len(), size*repeat-within)]
			first, inside := p.lineStart(r.Lo)
			dst, r.Lo = dst[len(line):], r.Lo+int64(len(line))
			held := min(max(extent*repeat-within, 0), int64(len(line)))
			if !inside {
				held = 0
			}
			countUp(line[held:], -1, 0)
			if line = line[:held]; repeat == 1 {
				countUp(line, first+within, 1)
				continue
			}
			for cell, left := first+within/repeat, repeat-within%repeat; len(line) > 0; cell, left = cell+1, repeat {
				run := line[:min(left, int64(len(line)))]
				countUp(run, cell, 0)
				line = line[len(run):]
			}
		}
	}
}

func (p placed) lineStart(row int64) (cell int64, inside bool) {
	for i, axis := range p.Axes[:len(p.Axes)-1] {
		index := row / p.steps[axis] % p.Grid[axis]
		if index >= p.Extents[i] {
			return 0, false
		}
		cell += index * p.ownSteps[i]
	}
	return cell, true
}

// Axis is a column that varies along one dimension of a grid: its index, or
// values that are held whole.
type Axis struct {
	unstreamed
	placed
	// scale is nil for the index.
	scale  Sized
	values *array.Data
}

// NewAxis lays a scale, or with none its index, along one axis.
func NewAxis(env *Env, path string, scale Sized, p Placement) *Axis {
	return &Axis{placed: newPlaced(env, path, p), scale: scale}
}

// Type implements Column.
func (a *Axis) Type() arrow.DataType {
	if a.scale == nil {
		return arrow.PrimitiveTypes.Int64
	}
	return a.scale.Type()
}

// Prepare implements Column.
func (a *Axis) Prepare(ctx context.Context, _ int64) (err error) {
	if a.scale != nil && a.values == nil {
		a.values, err = a.env.readWhole(ctx, a.scale)
	}
	return err
}

// Values returns the value at each index, which stay the column's, or nil if they are the indices.
func (a *Axis) Values() *array.Data { return a.values }

// Release implements Column.
func (a *Axis) Release() {
	if a.values != nil {
		a.values.Release()
		a.values = nil
	}
}

// Read implements Column.
func (a *Axis) Read(w *Window, rows span.Set) (*array.Data, error) {
	if a.values != nil && a.values.NullN() == 0 && a.Extents[0] == a.Grid[a.Axes[0]] && arrays.IsPlain(a.Type()) && !a.hasShortRuns() {
		return a.fill(rows), nil
	}
	buffer, indices := arrays.NewBuffer[int64](a.env.Memory, int(rows.Len()))
	if a.locate(indices, rows); a.scale == nil {
		return arrays.New(a.Type(), len(indices), buffer), nil
	}
	defer buffer.Release()
	return a.take(w, a.values, indices)
}

func (a *Axis) hasShortRuns() bool {
	repeat := a.steps[a.Axes[0]]
	return 1 < repeat && repeat < 32
}

// fill is the short way for plain values: a copy a line along the last
// dimension, and along any other a copy that doubles for each run.
func (a *Axis) fill(rows span.Set) *array.Data {
	width, repeat, size := arrays.RowBytes(a.Type()), a.steps[a.Axes[0]], a.Extents[0]
	buffer, dst := arrays.NewBuffer[byte](a.env.Memory, int(rows.Len()*width))
	values := arrays.Bytes(a.values, 1)[:size*width]
	for _, r := range rows {
		rest := dst[:r.Len()*width]
		dst = dst[len(rest):]
		for index, left := r.Lo/repeat%size, repeat-r.Lo%repeat; len(rest) > 0; left = repeat {
			if repeat == 1 {
				rest, index = rest[copy(rest, values[index*width:]):], 0
				continue
			}
			run := rest[:min(left, int64(len(rest))/width)*width]
			for done := copy(run, values[index*width:][:width]); done < len(run); done *= 2 {
				copy(run[done:], run[:done])
			}
			rest, index = rest[len(run):], (index+1)%size
		}
	}
	return arrays.New(a.Type(), int(rows.Len()), buffer)
}

func (p placed) take(w *Window, values *array.Data, cells []int64) (*array.Data, error) {
	if err := w.allow("its data", arrays.TakenBytes(values, cells)); err != nil {
		return nil, p.env.Blame(p.path, err)
	}
	return arrays.Take(p.env.Memory, values, cells), nil
}

// EncodedType implements Encoded.
func (a *Axis) EncodedType() arrow.DataType { return arrays.RunsOf(a.Type()) }

// ReadEncoded implements Encoded.
func (a *Axis) ReadEncoded(w *Window, rows span.Set) (*array.Data, error) {
	var firsts span.Set
	var ends []int32
	var at int64
	repeat := a.steps[a.Axes[0]]
	for _, r := range rows {
		for row := r.Lo; row < r.Hi; {
			count := min(repeat-row%repeat, r.Hi-row)
			firsts, ends = firsts.Add(row, row+1), append(ends, int32(at+count))
			row, at = row+count, at+count
		}
	}
	values, err := a.Read(w, firsts)
	if err != nil {
		return nil, err
	}
	return arrays.NewRuns(a.env.Memory, int(at), ends, values), nil
}
