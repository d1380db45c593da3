package convert

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/arrays"
)

func newOpaque(t *h5.Type) *Converter {
	// h5py stores NumPy's times as opaque bytes with a tag like "NUMPY:<M8[ns]".
	if dtype, tagged := strings.CutPrefix(t.Tag, "NUMPY:"); tagged && t.Size == 8 && dtype != "" {
		order := h5.LittleEndian
		if dtype[0] == '>' {
			order = h5.BigEndian
		}
		if d := newTime(dtype[1:], order); d != nil {
			return d
		}
	}
	bytes := newPlain(&arrow.FixedSizeBinaryType{ByteWidth: t.Size}, t.Size, false)
	if t.Tag == "H5T_TIME" {
		return withWarning(bytes, "HDF5 does not define its time type, so the stored bytes are given")
	}
	return bytes
}

// NewAs reads an integer type as the NumPy type "bool", or as a time such as "M8[ns]".
func NewAs(t *h5.Type, numpyType string) (*Converter, error) {
	if numpyType == "bool" && (t.Class == h5.Integer || t.Class == h5.Enum) {
		return newBool(make([]byte, t.Size)), nil
	}
	if d := newTime(numpyType, t.Order); d != nil && t.Class == h5.Integer && t.Size == 8 {
		return d, nil
	}
	return nil, fmt.Errorf("its values cannot be read as %s", numpyType)
}

var timeType = regexp.MustCompile(`^([Mm])8\[(\d{0,9})(\w+)\]$`)

// timeUnits gives NumPy's units as so many of one of Arrow's, or so many months.
var timeUnits = map[string]struct {
	unit          arrow.TimeUnit
	count, months int64
}{
	"ns": {arrow.Nanosecond, 1, 0}, "us": {arrow.Microsecond, 1, 0}, "ms": {arrow.Millisecond, 1, 0},
	"s": {arrow.Second, 1, 0}, "m": {arrow.Second, 60, 0}, "h": {arrow.Second, 3600, 0},
	"D": {arrow.Second, 86400, 0}, "W": {arrow.Second, 7 * 86400, 0},
	"M": {arrow.Second, 1, 1}, "Y": {arrow.Second, 1, 12},
}

// newTime returns nil for a time that Arrow cannot hold exactly.
func newTime(dtype string, order h5.Order) *Converter {
	parts := timeType.FindStringSubmatch(dtype)
	if parts == nil {
		return nil
	}
	u, known := timeUnits[parts[3]]
	multiple, _ := strconv.ParseInt(cmp.Or(parts[2], "1"), 10, 64)
	if !known || multiple == 0 || parts[1] == "m" && u.months > 0 {
		return nil
	}
	var arrowType arrow.DataType = &arrow.TimestampType{Unit: u.unit}
	if parts[1] == "m" {
		arrowType = &arrow.DurationType{Unit: u.unit}
	}
	factor, largest := multiple*u.count*max(u.months, 1), int64(math.MaxInt64)
	if u.months > 0 {
		largest = math.MaxInt32
	}
	counts := newPlain(arrowType, 8, order != hostOrder)
	return &Converter{arrowType, func(c Context, e Elements) (*array.Data, error) {
		e.Owner = nil
		data, err := counts.Convert(c, e)
		if err != nil {
			return nil, err
		}
		buffer, valid := arrays.NewBitmap(c.Memory, e.N)
		for i, values := 0, arrays.Values[int64](data); i < len(values); i++ {
			count := values[i]
			if values[i] = 0; count == notATime {
				continue
			}
			if max(count, -count) > largest/factor {
				buffer.Release()
				data.Release()
				return nil, fmt.Errorf("the time %d of type %s is beyond Arrow's range", count, dtype)
			}
			if values[i] = count * factor; u.months > 0 {
				values[i] = time.Date(1970, time.Month(1+values[i]), 1, 0, 0, 0, 0, time.UTC).Unix()
			}
			bitutil.SetBit(valid, i)
		}
		arrays.SetValidity(data, buffer)
		return data, nil
	}}
}
