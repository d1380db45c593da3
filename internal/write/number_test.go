package write

import (
	"bytes"
	"encoding/json"
	"flag"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var everyFloat32 = flag.Bool("every-float32", false, "check the whole range of the float32 fast path, not a sample")

func TestIntegersEqualStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	values := []uint64{math.MaxUint64, 1 << 63}
	for power, i := uint64(1), 0; i < 20; power, i = power*10, i+1 {
		values = append(values, power-1, power, power+1)
	}
	for i := range uint64(10_000) {
		values = append(values, i*10001, random.Uint64()>>random.IntN(64))
	}
	for _, n := range values {
		require.Equal(t, strconv.FormatUint(n, 10), string(appendUint(nil, n)))
		require.Equal(t, strconv.FormatInt(-int64(n), 10), string(appendInt(nil, -int64(n))))
	}
}

func TestShortFloat32EqualsStrconv(t *testing.T) {
	step := uint32(1021)
	if *everyFloat32 {
		step = 1
	}
	var got, want []byte
	for exponent := uint32(127 + minShortExponent); exponent <= 127+maxShortExponent; exponent++ {
		for mantissa := uint32(0); mantissa < 1<<23; mantissa += step {
			x := float64(math.Float32frombits(exponent<<23 | mantissa))
			got, want = appendFloat(got[:0], x, 32), strconv.AppendFloat(want[:0], x, 'f', -1, 32)
			if !bytes.Equal(got, want) {
				require.Equal(t, string(want), string(got))
			}
		}
	}
}

func TestFloatsEqualEncodingJSON(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	values := []float64{0, 1e-6, 1e-7, 1e21, 1e9, 999999999.999999, 1e-10, math.MaxFloat64, math.SmallestNonzeroFloat64}
	for range 10_000 {
		short := float64(random.Int64N(1e16)>>random.IntN(54)) / math.Pow10(random.IntN(9))
		values = append(values, short, math.Float64frombits(random.Uint64()>>2), math.Ldexp(1, random.IntN(200)-100))
	}
	for _, x := range values {
		for _, x := range []float64{x, -x, math.Nextafter(x, 0)} {
			want, err := json.Marshal(x)
			require.NoError(t, err)
			require.Equal(t, string(want), string(appendFloat(nil, x, 64)))
			if math.Abs(x) <= math.MaxFloat32 {
				want, err = json.Marshal(float32(x))
				require.NoError(t, err)
				require.Equal(t, string(want), string(appendFloat(nil, float64(float32(x)), 32)))
			}
		}
	}
}

// The digits are those of numpy.datetime64.
func TestTimestamps(t *testing.T) {
	for _, c := range []struct {
		ticks int64
		unit  arrow.TimeUnit
		want  string
	}{
		{0, arrow.Second, "1970-01-01T00:00:00"},
		{-1, arrow.Millisecond, "1969-12-31T23:59:59.999"},
		{951782400000001, arrow.Microsecond, "2000-02-29T00:00:00.000001"},
		{math.MinInt64 + 1, arrow.Nanosecond, "1677-09-21T00:12:43.145224193"},
		{-62198755200, arrow.Second, "-0001-01-01T00:00:00"},
		{253402300800, arrow.Second, "+10000-01-01T00:00:00"},
		{math.MaxInt64, arrow.Second, "+292277026596-12-04T15:30:07"},
		{math.MinInt64 + 1, arrow.Second, "-292277022657-01-27T08:29:53"},
	} {
		assert.Equal(t, c.want, string(appendTimestamp(nil, c.ticks, c.unit)))
	}
}
