package codec

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // never fails
	return data
}

func TestUnshuffle(t *testing.T) {
	for size := 1; size <= 35; size++ {
		for _, count := range []int{0, 1, 2, 31, 32, 33, 64, 255, 288, 1061} {
			want := noise(size*count + count%size)
			shuffled := bytes.Clone(want)
			for i := range size * count {
				shuffled[i%size*count+i/size] = want[i]
			}
			got := guarded(t, len(want), func(dst []byte) { unshuffle(dst, shuffled, size) })
			require.Equal(t, want, got, "%d elements of %d bytes", count, size)
			got = guarded(t, size*count, func(dst []byte) { interleavePlain(dst, shuffled, size, count, 0) })
			require.Equal(t, want[:size*count], got, "plain, %d elements of %d bytes", count, size)
		}
	}
}

func TestUnshuffleBits(t *testing.T) {
	for _, size := range []int{1, 2, 3, 4, 8, 11, 16} {
		for _, count := range []int{0, 8, 24, 32, 256, 600} {
			want := noise(size * count)
			shuffled := make([]byte, len(want))
			for bit := range 8 * len(want) {
				to := bit%(8*size)*count + bit/(8*size)
				shuffled[to/8] |= want[bit/8] >> (bit % 8) & 1 << (to % 8)
			}
			got := guarded(t, len(want), func(dst []byte) { unshuffleBits(dst, shuffled, make([]byte, len(dst)), size) })
			require.Equal(t, want, got, "%d elements of %d bytes", count, size)
		}
	}
}

func TestExpandScaled(t *testing.T) {
	const count = 603
	for _, kind := range []scaling{
		{size: 1}, {size: 2}, {size: 4}, {size: 8}, {size: 4, isFloat: true, scale: 1000}, {size: 8, isFloat: true, scale: 0.01},
	} {
		for width := range 8 * kind.size {
			s, fields := kind, noise((count*width+7)/8)
			copy(fields[20*width/8:], bytes.Repeat([]byte{0xff}, width/4+1))
			s.width, s.minimum, s.fill, s.fillField = width, 0xc0934567c1abcdef, 0x0123456789abcdef, 1<<width-1
			if width%3 == 0 {
				s.fillField = math.MaxUint64
			}
			var want []byte
			for i := range count {
				var field uint64
				for bit := i * width; bit < (i+1)*width; bit++ {
					field = field<<1 | uint64(fields[bit/8]>>(7-bit%8)&1)
				}
				number := field + s.minimum
				switch {
				case field == s.fillField:
					number = s.fill
				case s.isFloat && s.size == 4:
					number = uint64(math.Float32bits(float32(field)/1000 + math.Float32frombits(uint32(s.minimum))))
				case s.isFloat:
					number = math.Float64bits(float64(field)/0.01 + math.Float64frombits(s.minimum))
				}
				want = binary.LittleEndian.AppendUint64(want, number)[:len(want)+s.size]
			}
			got := guarded(t, len(want), func(dst []byte) { s.expandPlain(dst, fields, s.expandVector(dst, fields)) })
			require.Equal(t, want, got, "%+v", s)
		}
	}
}

func TestFletcher32(t *testing.T) {
	onesComplement := func(a, b uint32) uint32 { return (a+b)&0xffff + (a+b)>>16 }
	const size = 6200
	for _, data := range [][]byte{noise(size), make([]byte, size), bytes.Repeat([]byte{0xff}, size)} {
		var sum1, sum2 uint32
		for i := 0; i < size; i += 2 {
			high := uint32(data[i]) << 8
			padded := onesComplement(sum1, high)
			require.Equal(t, onesComplement(sum2, padded)<<16|padded, fletcher32(data[:i+1]), "%d bytes", i+1)
			sum1 = onesComplement(sum1, high|uint32(data[i+1]))
			sum2 = onesComplement(sum2, sum1)
			require.Equal(t, sum2<<16|sum1, fletcher32(data[:i+2]), "%d bytes", i+2)
		}
	}
}
