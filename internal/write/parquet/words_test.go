package parquet

import (
	"bytes"
	"encoding/binary"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/stretchr/testify/require"
)

// walkOfWords is a few odd bytes, then values that take small steps, with stretches of noise.
func walkOfWords(random *rand.Rand, n int) []byte {
	src := make([]byte, random.IntN(20))
	value, stepBits, noise := random.Uint64(), random.IntN(36), 0
	oneIn := []int{3, 50, 5000, 1 << 30}[random.IntN(4)]
	for range n {
		if noise == 0 && random.IntN(oneIn) == 0 {
			noise = random.IntN(1 + min(oneIn/2, 1<<random.IntN(13)))
		}
		if value += random.Uint64N(1 << random.IntN(stepBits+1)); noise > 0 {
			value, noise = random.Uint64(), noise-1
		}
		src = binary.LittleEndian.AppendUint64(src, value)
	}
	return src
}

func TestWordFramesDecodeToTheirValues(t *testing.T) {
	decoder, err := zstd.NewReader(nil)
	require.NoError(t, err)
	defer decoder.Close()
	random := rand.New(rand.NewPCG(3, 4))
	var w wordCompressor
	made := 0
	for round := range 300 {
		n := random.IntN(1 << random.IntN(17))
		if round < 8 {
			n = maxZstdBlock/8 - 6 + round
		}
		src := walkOfWords(random, n)
		if frame, ok := w.compress(nil, src); ok {
			got, err := decoder.DecodeAll(frame, nil)
			require.NoError(t, err, "round %d", round)
			require.True(t, bytes.Equal(src, got), "round %d", round)
			made++
		}
	}
	require.Greater(t, made, 150)
}

func TestWordsThatShareNothingAreRefused(t *testing.T) {
	src := make([]byte, 8000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(src)
	_, ok := new(wordCompressor).compress(nil, src)
	require.False(t, ok)
}

func TestDuckDBReadsPagesOfWords(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	now, sum := int64(1_700_000_000_000_000_000), new(big.Int)
	times := series(200_000, func(i int) int64 {
		if now += 900 + random.Int64N(200); i%30_000 == 0 {
			now += 1 << 50
		}
		sum.Add(sum, new(big.Int).Mul(big.NewInt(now), big.NewInt(int64(i))))
		return now
	})
	e := encoder{codec: format.Zstd}
	e.compress, _ = newCompressor(e.codec)
	suits, err := e.suitsWords(values{data: arrow.GetBytes(times), width: 8}, format.Plain)
	require.NoError(t, err)
	require.True(t, suits)

	path := writeFile(t, Options{}, defaultLimits, recordOf(numbers(arrow.PrimitiveTypes.Int64, times...)))
	got := query(t, path, "select sum(a::hugeint * file_row_number)::text as s from read_parquet(FILE, file_row_number = true)")
	require.Equal(t, sum.String(), got[0][0]["s"])
}
