package zonemap

import (
	"encoding/hex"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var stamp = Stamp{Size: 4096, ModTime: time.Date(2024, 1, 31, 12, 30, 0, 5e8, time.UTC)}

// fixture was packed from docs/index-format.md, not by this package. It must
// load for as long as version 1 does.
func fixture(t testing.TB) []byte {
	file, err := os.ReadFile("testdata/v1.h5read-index")
	require.NoError(t, err)
	return file
}

func TestVersion1(t *testing.T) {
	inf, k := math.Inf(1), strings.Repeat("k", 63)
	want := map[string]*Stats{
		"/empty": {Type: arrow.INT8, BlockRows: 1024},
		"/energy": {
			Type: arrow.FLOAT32, Rows: 5, BlockRows: 2, NaNs: []int64{1, 2, 0},
			Floats: Bounds[float64]{[]float64{0.5, inf, -inf}, []float64{0.5, -inf, -inf}},
		},
		"/id":   {Type: arrow.UINT64, Rows: 2, BlockRows: 1 << 40, Uints: Bounds[uint64]{[]uint64{1<<53 + 1}, []uint64{math.MaxUint64}}},
		"/name": {Type: arrow.STRING, Rows: 3, BlockRows: 2, Texts: Bounds[string]{[]string{"", k + "k"}, []string{"é", k + "l"}}},
		"/t":    {Type: arrow.INT32, Rows: 3, BlockRows: 2, Ints: Bounds[int64]{[]int64{-1, 3}, []int64{7, 3}}},
	}
	got, err := Load("testdata/v1", stamp)
	require.NoError(t, err)
	assert.Equal(t, want, got)
	assert.Equal(t, fixture(t), marshal(stamp, want))
}

func documentedExample(t *testing.T) []byte {
	page, err := os.ReadFile("../../../docs/index-format.md")
	require.NoError(t, err)
	dump := strings.Split(string(page), "```")[1]
	file, err := hex.DecodeString(regexp.MustCompile(`#.*|\s`).ReplaceAllString(dump, ""))
	require.NoError(t, err)
	return file
}

func TestDocumentedExample(t *testing.T) {
	entries := map[string]*Stats{"/t": statsOf(arrayOf(t, types.Int32, -1, 7, 3), 2)}
	assert.Equal(t, documentedExample(t), marshal(stamp, entries))
}

func TestEveryFlippedBitAndTruncationIsNoticed(t *testing.T) {
	file := fixture(t)
	for i := range file {
		_, _, err := unmarshal(file[:i])
		require.ErrorContains(t, err, "damaged", "cut to %d bytes", i)
		for bit := range 8 {
			flipped := slices.Clone(file)
			flipped[i] ^= 1 << bit
			_, _, err := unmarshal(flipped)
			require.Error(t, err, "bit %d of byte %d", bit, i)
		}
	}
}

func TestFaultsBehindAGoodChecksum(t *testing.T) {
	for _, c := range []struct {
		offset  int
		value   byte
		message string
	}{
		{39, 0xff, "nanoseconds"},
		{40, 0, "55 bytes follow the last dataset"},
		{43, 0xff, "0 bytes are left"},
		{47, 0xff, "4278190082 values of 1 bytes are declared"},
		{50, 12, "there is no type 12"},
		{58, 0x80, "rows in blocks of 2"},
		{58, 0x7f, "values of 8 bytes are declared where 32 bytes are left"},
		{59, 0, "3 rows in blocks of 0"},
		{75, 4, "the minimum of block 1 is above its maximum"},
	} {
		file := documentedExample(t)
		file[c.offset] = c.value
		_, _, err := unmarshal(seal(file[:len(file)-checksumBytes]))
		assert.ErrorContains(t, err, c.message)
	}

	for _, block := range [][3]float64{{0, 1, -1}, {0, 1, 3}, {0, 1, 2}, {1, 0, 1}, {math.NaN(), 1, 0}} {
		s := &Stats{Type: arrow.FLOAT64, Rows: 2, BlockRows: 2, Floats: Bounds[float64]{block[:1], block[1:2]}, NaNs: []int64{int64(block[2])}}
		_, _, err := unmarshal(marshal(stamp, map[string]*Stats{"/x": s}))
		assert.ErrorContains(t, err, "block 0 has 2 rows", block)
	}
}

func FuzzUnmarshal(f *testing.F) {
	file := fixture(f)
	f.Add(file)
	f.Add(file[prefixBytes : len(file)-checksumBytes])
	f.Fuzz(func(t *testing.T, data []byte) {
		// The second takes data as the body of a file with a good length and checksum.
		for _, file := range [][]byte{data, seal(append(make([]byte, prefixBytes), data...))} {
			if then, entries, err := unmarshal(file); err == nil {
				require.Equal(t, file, marshal(then, entries))
			} else {
				require.ErrorAs(t, err, new(unusable))
			}
		}
	})
}
