package meaning

import (
	"fmt"
	"math"
	"math/big"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/bitutil"

	"github.com/h5read/h5read/internal/filter/zonemap"
	"github.com/h5read/h5read/internal/read/arrays"
)

// clock turns counts since an epoch into timestamps.
type clock struct {
	epoch time.Time
	// unit is the nanoseconds of a count.
	unit       float64
	resolution arrow.TimeUnit
	// source quotes the attributes, for messages.
	source string
}

func (c *clock) steps() []step {
	ticks := c.unit / float64(c.resolution.Multiplier())
	if whole := math.Round(ticks); whole >= 1 && whole < 1<<62 && math.Abs(ticks-whole) <= 1e-15*whole {
		return []step{c.counting(int64(whole))}
	}
	return []step{linear(ticks, 0), c.counting(1)}
}

// counter adds counts of so many ticks to an epoch. The epoch may lie beyond
// int64 and wrap around, since the sums that are allowed do not.
type counter struct {
	epoch, ticks int64
	// Counts from least to most give a timestamp.
	least, most int64
}

func (c *clock) counter(ticks int64) counter {
	tick := c.resolution.Multiplier()
	rounded := c.epoch.Round(tick)
	epoch := big.NewInt(rounded.Unix())
	epoch.Mul(epoch, big.NewInt(int64(time.Second/tick))).Add(epoch, big.NewInt(int64(rounded.Nanosecond())/int64(tick)))
	// reach is how many counts lie between the epoch and one end of the range.
	reach := func(sign int64) int64 {
		room := new(big.Int).Sub(big.NewInt(math.MaxInt64), new(big.Int).Mul(epoch, big.NewInt(sign)))
		if room.Div(room, big.NewInt(ticks)); room.IsInt64() {
			return max(room.Int64(), -math.MaxInt64)
		}
		return int64(room.Sign()) * math.MaxInt64
	}
	wrapped := int64(new(big.Int).And(epoch, new(big.Int).SetUint64(math.MaxUint64)).Uint64())
	if reach(1) == -math.MaxInt64 || reach(-1) == -math.MaxInt64 {
		return counter{least: 1} // no count is allowed
	}
	return counter{wrapped, ticks, -reach(-1), reach(1)}
}

func (c counter) ofInt(count int64) (int64, bool) {
	return c.epoch + count*c.ticks, c.least <= count && count <= c.most
}

func (c counter) ofUint(count uint64) (int64, bool) {
	t, ok := c.ofInt(int64(count))
	return t, ok && count <= math.MaxInt64
}

// ofFloat rounds only the fraction, so that large counts lose nothing.
func (c counter) ofFloat(count float64) (int64, bool) {
	whole := math.Trunc(count)
	return c.epoch + int64(whole)*c.ticks + int64(math.RoundToEven((count-whole)*float64(c.ticks))),
		float64(c.least) < whole && whole < float64(c.most)
}

func (c *clock) counting(ticks int64) step {
	counter, t := c.counter(ticks), &arrow.TimestampType{Unit: c.resolution, TimeZone: "UTC"}
	return step{gives: t, bound: counter.bound, apply: func(b Batch, data *array.Data) (*array.Data, error) {
		buffer, dst := arrays.NewBuffer[int64](b.Memory, data.Len())
		result := withValues(data, t, buffer)
		beyond := counter.count(dst, data)
		for _, i := range beyond {
			if !standsForNull(data, i) {
				result.Release()
				return nil, fmt.Errorf("the time %s is beyond the range of a timestamp in %s, given %s", arrays.ValueText(data, i), c.resolution, c.source)
			}
			dst[i] = 0
		}
		nullAt(b.Memory, result, beyond)
		return result, nil
	}}
}

// count fills dst with times, and returns the places of the counts that give none.
func (c counter) count(dst []int64, data *array.Data) (beyond []int) {
	var ok bool
	switch id := data.DataType().ID(); {
	case arrow.IsFloating(id):
		counts := arrays.Cast[float64](arrow.Int64Traits.CastToBytes(dst))
		arrays.Widen(counts, data)
		for i, count := range counts {
			if dst[i], ok = c.ofFloat(count); !ok {
				beyond = append(beyond, i)
			}
		}
	case id == arrow.UINT64:
		for i, count := range arrays.Values[uint64](data) {
			if dst[i], ok = c.ofUint(count); !ok {
				beyond = append(beyond, i)
			}
		}
	default:
		arrays.Widen(dst, data)
		for i, count := range dst {
			if dst[i], ok = c.ofInt(count); !ok {
				beyond = append(beyond, i)
			}
		}
	}
	return beyond
}

// standsForNull is true of a null, a NaN, and the least int64, which is how
// xarray stores NumPy's "not a time".
func standsForNull(data *array.Data, i int) bool {
	if valid := arrays.Bytes(data, 0); len(valid) > 0 && !bitutil.BitIsSet(valid, i) {
		return true
	}
	switch data.DataType().ID() {
	case arrow.FLOAT32:
		return math.IsNaN(float64(arrays.Values[float32](data)[i]))
	case arrow.FLOAT64:
		return math.IsNaN(arrays.Values[float64](data)[i])
	case arrow.INT64:
		return arrays.Values[int64](data)[i] == math.MinInt64
	}
	return false
}

func (c counter) bound(s zonemap.Stats) zonemap.Stats {
	switch {
	case arrow.IsSignedInteger(s.Type):
		return boundTimes(s, s.Ints, c.ofInt)
	case arrow.IsUnsignedInteger(s.Type):
		return boundTimes(s, s.Uints, c.ofUint)
	}
	return boundTimes(s, s.Floats, c.ofFloat)
}

// boundTimes knows nothing of a block with a count that gives no time, so that
// reading it finds the null or the error.
func boundTimes[T number](s zonemap.Stats, counts zonemap.Bounds[T], timeOf func(T) (int64, bool)) zonemap.Stats {
	times := newBounds[int64](s)
	s = nullIf(s, func(i int) bool {
		lo, loOK := timeOf(counts.Min[i])
		hi, hiOK := timeOf(counts.Max[i])
		if !loOK || !hiOK {
			lo, hi = math.MinInt64, math.MaxInt64
		}
		times.Min[i], times.Max[i] = lo, hi
		return !loOK || !hiOK || s.NaNs != nil && s.NaNs[i] > 0
	})
	s.Type, s.Ints, s.NaNs = arrow.TIMESTAMP, times, nil
	return s
}
