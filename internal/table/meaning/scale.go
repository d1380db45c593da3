package meaning

import (
	"cmp"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/arrays"
)

// scaleRule unpacks values as CF packs them.
var scaleRule = rule{readScale, []string{"scale_factor", "add_offset"}}

func readScale(r *reading) error {
	if !r.has("scale_factor") && !r.has("add_offset") {
		return nil
	}
	return r.scaleBy(r.get("scale_factor"), r.get("add_offset"))
}

// scaleBy multiplies by one attribute, and then adds another.
func (r *reading) scaleBy(factor, term attribute) error {
	scale, scaleErr := factor.number(1)
	offset, offsetErr := term.number(0)
	switch err := cmp.Or(scaleErr, offsetErr); {
	case !r.quantity() && scale == 1 && offset == 0 && err == nil:
	case !r.quantity():
		r.notef("%s and %s are not applied to %s", factor.name, term.name, r.noQuantity())
	case err != nil:
		return err
	default:
		r.applies(scale != 1, factor.name)
		r.applies(offset != 0, term.name)
		if r.scaled = true; scale != 1 || offset != 0 {
			r.add(linear(scale, offset))
		}
	}
	return nil
}

func (r *reading) noQuantity() string {
	if r.member != nil {
		return "a compound's member"
	}
	return "values of type " + phrase.TypeName(r.value)
}

// linear returns the step from any number x to the float64 x*scale + offset.
func linear(scale, offset float64) step {
	s := step{gives: arrow.PrimitiveTypes.Float64, apply: func(b Batch, data *array.Data) (*array.Data, error) {
		buffer, dst := arrays.NewBuffer[float64](b.Memory, data.Len())
		scalers[data.DataType().ID()](dst, data, scale, offset)
		return withValues(data, arrow.PrimitiveTypes.Float64, buffer), nil
	}}
	// Infinity times 0 would be a NaN that the statistics do not count.
	if scale != 0 {
		s.bound = func(stats zonemap.Stats) zonemap.Stats { return boundLinear(stats, scale, offset) }
	}
	return s
}

var scalers = map[arrow.Type]func(dst []float64, data *array.Data, scale, offset float64){
	arrow.INT8: scaleArray[int8], arrow.INT16: scaleArray[int16], arrow.INT32: scaleArray[int32], arrow.INT64: scaleArray[int64],
	arrow.UINT8: scaleArray[uint8], arrow.UINT16: scaleArray[uint16], arrow.UINT32: scaleArray[uint32], arrow.UINT64: scaleArray[uint64],
	arrow.FLOAT32: scaleArray[float32], arrow.FLOAT64: scaleArray[float64],
}

func scaleArray[T number](dst []float64, data *array.Data, scale, offset float64) {
	scaleValues(dst, arrays.Values[T](data), scale, offset)
}

func scaleValues[T number](dst []float64, values []T, scale, offset float64) {
	done := scaleVector(dst, values, scale, offset)
	dst, values = dst[done:len(values)], values[done:]
	for i, v := range values {
		// The conversion forbids a fused multiply-add, so all processors agree.
		dst[i] = float64(float64(v)*scale) + offset
	}
}

// boundLinear puts the bounds through the very arithmetic that the values go
// through, whose rounding never changes an order.
func boundLinear(s zonemap.Stats, scale, offset float64) zonemap.Stats {
	scaled := newBounds[float64](s)
	switch {
	case arrow.IsSignedInteger(s.Type):
		scaleBounds(scaled, s.Ints, scale, offset)
	case arrow.IsUnsignedInteger(s.Type):
		scaleBounds(scaled, s.Uints, scale, offset)
	default:
		scaleBounds(scaled, s.Floats, scale, offset)
	}
	if scale < 0 {
		scaled.Min, scaled.Max = scaled.Max, scaled.Min
	}
	s.Type, s.Floats = arrow.FLOAT64, scaled
	return s
}

func scaleBounds[T number](dst zonemap.Bounds[float64], bounds zonemap.Bounds[T], scale, offset float64) {
	scaleValues(dst.Min, bounds.Min, scale, offset)
	scaleValues(dst.Max, bounds.Max, scale, offset)
}
