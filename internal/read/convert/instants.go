package convert

import (
	"errors"
	"fmt"
	"math"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
)

// notATime is NumPy's NaT.
const notATime = math.MinInt64

// InZone gives a converter of timestamps a time zone. The instants stay the same.
func InZone(times *Converter, zone string) *Converter {
	zoned := &arrow.TimestampType{Unit: times.Type.(*arrow.TimestampType).Unit, TimeZone: zone}
	return &Converter{zoned, func(c Context, e Elements) (*array.Data, error) {
		data, err := times.Convert(c, e)
		if err != nil {
			return nil, err
		}
		defer data.Release()
		return array.NewData(zoned, data.Len(), data.Buffers(), nil, data.NullN(), 0), nil
	}}
}

// NewInstants reads integers as the times that they number. at gives a time in
// units from 1970, or false for a number that is out of range.
func NewInstants(t *h5.Type, unit arrow.TimeUnit, at func(number int64) (int64, bool)) (*Converter, error) {
	if t.Tag == "H5T_TIME" && t.Size == 4 { // PyTables' Time32, which it writes little-endian
		t = &h5.Type{Class: h5.Integer, Size: 4, Precision: 32, Signed: true}
	}
	if t.Class != h5.Integer {
		return nil, errors.New("its values must be integers to stand for times")
	}
	numbers, timeType := newInteger(t), &arrow.TimestampType{Unit: unit}
	return &Converter{timeType, func(c Context, e Elements) (*array.Data, error) {
		stored, err := numbers.Convert(c, e)
		if err != nil {
			return nil, err
		}
		defer stored.Release()
		buffer, times := arrays.NewBuffer[int64](c.Memory, e.N)
		arrays.Widen(times, stored)
		data := arrays.New(timeType, e.N, buffer)
		bitmap, valid := arrays.NewBitmap(c.Memory, e.N)
		for i, number := range times {
			if times[i] = 0; number == notATime {
				continue
			}
			var inRange bool
			if times[i], inRange = at(number); !inRange {
				bitmap.Release()
				data.Release()
				return nil, fmt.Errorf("the date or period numbered %d is out of range", number)
			}
			bitutil.SetBit(valid, i)
		}
		arrays.SetValidity(data, bitmap)
		return data, nil
	}}, nil
}
