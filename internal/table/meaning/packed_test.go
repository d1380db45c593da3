package meaning

import (
	"bytes"
	"math/rand/v2"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/bitutil"
	"github.com/stretchr/testify/require"
)

func checkKernels[T number](t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for n := range 100 {
		values := make([]T, n)
		for i := range values {
			values[i] = T([]int64{-1, 0, 1, -32768, 32767, random.Int64()}[random.IntN(6)])
		}
		minusOne := int64(-1)
		mark := T(minusOne)
		// The last byte and the last float are not the kernels' to touch.
		valid, scaled := bytes.Repeat([]byte{0xfb}, n/8+2), make([]float64, n+1)
		clearEqual(valid[:(n+7)/8], values, mark)
		scaleValues(scaled[:n], values, 0.1, 273.15)
		for i, v := range values {
			require.Equal(t, v != mark && i%8 != 2, bitutil.BitIsSet(valid, i), "%d of %d", i, n)
			require.Equal(t, float64(float64(v)*0.1)+273.15, scaled[i], "%d of %d", i, n)
		}
		require.Equal(t, []any{byte(0xfb), 0.0}, []any{valid[n/8+1], scaled[n]})
	}
}

func TestKernelsAgreeWithALoop(t *testing.T) {
	t.Run("int8", checkKernels[int8])
	t.Run("int16", checkKernels[int16])
	t.Run("uint16", checkKernels[uint16])
	t.Run("uint64", checkKernels[uint64])
	t.Run("float32", checkKernels[float32])
}
