package meaning

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/read/arrays"
)

// nwbRule gives a series' data in its unit: data * conversion * channel_conversion + offset.
var nwbRule = rule{readConversion, []string{"unit", "conversion", "offset"}}

const channelsName = "channel_conversion"

func readConversion(r *reading) error {
	if !r.isNWB() {
		return nil
	}
	factor, term := r.get("conversion"), r.get("offset")
	group, name := r.parentPath()
	if path := group + "/" + channelsName; name == "data" && r.quantity() && r.element == r.dataset.Type {
		switch channels, err := r.file.Dataset(path); {
		case err == nil:
			return errors.Join(r.scaleChannels(channels, factor, term), channels.Close())
		case !errors.Is(err, h5.ErrNotFound):
			return err
		}
	}
	if factor.absent() && term.absent() {
		return nil
	}
	return r.scaleBy(factor, term)
}

// isNWB looks for NWB's marks, since other formats mean other things by "offset".
func (r *reading) isNWB() bool {
	group, name := r.parentPath()
	switch scaled := r.has("conversion") || r.get("offset").numeric(); {
	case !scaled && (name != "data" || !r.has("unit")):
		return false
	case r.has("neurodata_type"), r.has("conversion") && r.has("unit"):
		return true
	}
	return !attributeAt(r.file, group, "neurodata_type").absent()
}

func (r *reading) scaleChannels(channels *h5.Dataset, factor, term attribute) error {
	scale, scaleErr := factor.number(1)
	offset, offsetErr := term.number(0)
	axis, factors, err := r.readChannels(channels)
	if err := cmp.Or(scaleErr, offsetErr, err); err != nil {
		return err
	}
	r.applies(scale != 1, factor.name)
	r.applies(offset != 0, term.name)
	if r.Applied = append(r.Applied, channelsName); slices.ContainsFunc(factors, func(f float64) bool { return f != 1 }) {
		r.Causes = append(r.Causes, channelsName)
	}
	for i := range factors {
		factors[i] *= scale
	}
	r.add(step{gives: arrow.PrimitiveTypes.Float64, apply: func(b Batch, data *array.Data) (*array.Data, error) {
		buffer, dst := arrays.NewBuffer[float64](b.Memory, data.Len())
		scalers[data.DataType().ID()](dst, data, 1, 0)
		scaleAlong(b, dst, axis, factors, offset)
		return withValues(data, arrow.PrimitiveTypes.Float64, buffer), nil
	}})
	return nil
}

// readChannels returns the axis that the channels lie along, and a factor for each.
func (r *reading) readChannels(channels *h5.Dataset) (int, []float64, error) {
	const mostBytes = 64 << 20
	number, err := attributeAt(r.file, channels.Path, "axis").number(1)
	shape, axis := r.dataset.Shape, int(number)
	if len(shape) == 1 && axis == 1 {
		shape = []int64{shape[0], 1} // one channel
	}
	switch {
	case err != nil:
		return 0, nil, fmt.Errorf("%s: %w", channelsName, err)
	case float64(axis) != number || axis < 0 || axis >= len(shape):
		return 0, nil, fmt.Errorf("%s has the axis %v, which the shape %v lacks", channelsName, number, r.dataset.Shape)
	case len(channels.Shape) != 1 || channels.Shape[0] != shape[axis]:
		return 0, nil, fmt.Errorf("%s has the shape %v, but there are %d channels", channelsName, channels.Shape, shape[axis])
	}
	a := attribute{name: channelsName}
	if a.values, err = readAll(channels, mostBytes); err != nil || !a.numeric() {
		return 0, nil, cmp.Or(err, fmt.Errorf("%s must hold numbers", channelsName))
	}
	factors := floatsOf(a.values)
	if i := slices.IndexFunc(factors, func(f float64) bool { return math.IsNaN(f) || math.IsInf(f, 0) }); i >= 0 {
		return 0, nil, fmt.Errorf("%s is %v for channel %d, but a finite number is needed", channelsName, factors[i], i)
	}
	r.traits = append(r.traits, Trait{channelsName, a.String()})
	return axis, factors, nil
}

// scaleAlong multiplies each of a batch's elements by the factor for its place
// on an axis, and adds an offset.
func scaleAlong(b Batch, elements []float64, axis int, factors []float64, offset float64) {
	if len(elements) == 0 {
		return
	}
	repeat := int64(1)
	if axis < len(b.Count) {
		factors, repeat = factors[b.Start[axis]:][:b.Count[axis]], alloc.Product(b.Count[axis+1:]...)
	}
	perRow := int64(len(elements)) / b.Rows.Len()
	for _, rows := range b.Rows {
		first := rows.Lo * perRow
		channel, left := int(first/repeat%int64(len(factors))), repeat-first%repeat
		for i, v := range elements[:rows.Len()*perRow] {
			elements[i] = float64(v*factors[channel]) + offset
			if left--; left == 0 {
				if channel, left = channel+1, repeat; channel == len(factors) {
					channel = 0
				}
			}
		}
		elements = elements[rows.Len()*perRow:]
	}
}
