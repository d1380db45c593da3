package convention

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/spec"
)

// An NWB TimeSeries has a row a sample. Their times are in timestamps, or else
// follow from starting_time and its attribute rate.

// notPerSample are the core schema's datasets that run along channels, pixels
// or files, and are as long as data only by chance.
var notPerSample = []string{
	"control_description", "electrodes", "electrode_idx", "rois",
	"features", "feature_units", "dimension", "field_of_view", "external_file",
}

// recogniseSeries goes by the members, since any extension may define a subtype.
func recogniseSeries(g *group) string {
	if g.marked("neurodata_type") && (g.child("timestamps").exists() || g.child("starting_time").exists() && g.child("data").exists()) {
		return "NWB TimeSeries"
	}
	return ""
}

func timeSeriesColumns(g *group) ([]spec.Column, error) {
	m, err := g.members()
	if err != nil {
		return nil, err
	}
	data, hasData := m.array("data")
	times, hasTimes := m.array("timestamps")
	var rows int64
	switch {
	case hasData && hasTimes: // images in other files leave data empty
		rows = max(data.rows(), times.rows())
	case hasData:
		rows = data.rows()
	case hasTimes:
		rows = times.rows()
	default:
		return plainColumns(g)
	}
	m.arrays = slices.DeleteFunc(m.arrays, func(d dataset) bool {
		if slices.Contains(notPerSample, d.name()) {
			m.leftOut = append(m.leftOut, d.name()+" (not a row a sample)")
			return true
		}
		return d.name() == "starting_time" || d.name() == "channel_conversion" // they go into other columns
	})
	columns := columnsOfLength(g, m, rows)
	if hasTimes || !g.child("starting_time").exists() {
		return columns, nil
	}
	computed, err := sampleTimes(g.child("starting_time"), rows)
	if err != nil {
		g.warnf("timestamps cannot be computed from starting_time: %v", cause(err))
		return columns, nil
	}
	return slices.Insert(columns, 0, computed), nil
}

func sampleTimes(startingTime object, rows int64) (spec.Column, error) {
	d, err := startingTime.dataset()
	if err != nil {
		return spec.Column{}, err
	}
	start, err := oneNumber(d.whole())
	if err != nil {
		return spec.Column{}, err
	}
	rate := 1.0
	if rows > 1 { // a single image is given a rate of 0 or NaN
		if rate, err = oneNumber(d.attribute("rate")); err == nil && rate <= 0 {
			err = fmt.Errorf("it is %v", rate)
		}
		if err != nil {
			return spec.Column{}, fmt.Errorf("a positive rate is needed, but %w", cause(err))
		}
	}
	return spec.Column{Path: d.path, Label: "timestamps", Recipe: &spec.Recipe{
		Make: func(env *column.Env, _ *column.Dataset) (column.Sized, error) {
			return column.NewSampleTimes(env, rows, start, rate), nil
		},
	}}, nil
}

func oneNumber(values arrow.Array, err error) (float64, error) {
	if err != nil {
		return 0, err
	}
	if id := values.DataType().ID(); values.Len() != 1 || !arrow.IsInteger(id) && !arrow.IsFloating(id) {
		return 0, errors.New("it is not one number")
	}
	var number [1]float64
	arrays.Widen(number[:], values.Data().(*array.Data))
	if math.IsNaN(number[0]) || math.IsInf(number[0], 0) {
		return 0, fmt.Errorf("it is %v", number[0])
	}
	return number[0], nil
}
