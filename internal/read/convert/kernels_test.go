package convert

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"syscall"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
)

// These tests run again with the tag purego, on the plain twins alone.

func noise(size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // never fails
	return data
}

// fence returns a function that copies bytes to just before a page which cannot
// be touched, so that a kernel that goes past them crashes.
func fence(t *testing.T) func([]byte) []byte {
	const room = 1 << 18
	pages, err := syscall.Mmap(-1, 0, room+os.Getpagesize(), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_ANON|syscall.MAP_PRIVATE)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, syscall.Munmap(pages)) })
	require.NoError(t, syscall.Mprotect(pages[room:], syscall.PROT_NONE))
	return func(data []byte) []byte { return append(pages[room-len(data):room-len(data):room], data...) }
}

func TestPack(t *testing.T) {
	src, dst, random := fence(t), fence(t), noise(1<<14)
	for _, p := range []packing{
		{size: 1, width: 1}, {size: 2, width: 2}, {size: 4, width: 4}, {size: 8, width: 8}, {size: 3, width: 3},
		{size: 12, width: 12}, {size: 20, width: 20}, {size: 1, width: 4}, {size: 2, width: 4}, {size: 3, width: 4},
		{size: 5, width: 8}, {size: 7, width: 8}, {size: 2, width: 4, below: 2},
	} {
		for _, p.swap = range []bool{false, true} {
			for _, gap := range []int{0, 1, 2, 3, 4, 8, 12, 15, 60} {
				for _, n := range []int{1, 31, 32, 65, 131} {
					e := Elements{N: n, Stride: p.size + gap}
					e.Data = src(random[:n*e.Stride-gap])
					want := make([]byte, n*p.width)
					for i := range n {
						number := want[i*p.width+p.below:][:p.size]
						if copy(number, e.Data[i*e.Stride:]); p.swap {
							slices.Reverse(number)
						}
					}
					got := dst(random[:len(want)])
					p.pack(got, e)
					require.Equal(t, want, got, "%+v, %d every %d bytes", p, n, e.Stride)
				}
			}
		}
	}
}

func TestToHostOrder(t *testing.T) {
	for _, size := range []int{2, 4, 8} {
		kind, want := &h5.Type{Size: size, Order: h5.BigEndian}, noise(size*203)
		got := fence(t)(want)
		for number := range slices.Chunk(want, size) {
			slices.Reverse(number)
		}
		ToHostOrder(got, kind)
		require.Equal(t, want, got)
		ToHostOrder(got, InHostOrder(kind))
		require.Equal(t, want, got)
	}
}

func TestEveryHalfIsWidenedExactly(t *testing.T) {
	var halves []byte
	want := make([]uint32, 1<<16)
	for h := range want {
		halves = binary.NativeEndian.AppendUint16(halves, uint16(h))
		switch exponent, fraction := h>>10&31, h&1023; exponent {
		case 0:
			want[h] = math.Float32bits(float32(math.Ldexp(float64(fraction), -24)))
		case 31:
			want[h] = 0x7f800000 + uint32(fraction)*8192
		default:
			want[h] = math.Float32bits(float32(math.Ldexp(float64(1024+fraction), exponent-25)))
		}
		want[h] += uint32(h) >> 15 << 31
	}
	got := make([]uint32, len(want)-3)
	widenHalves(got, fence(t)(halves[6:]))
	require.True(t, slices.Equal(want[3:], got))
}

func TestLookUp(t *testing.T) {
	table := []uint32{1, 2, 4, 8, 1 << 31}
	for n := range 20 {
		for odd := range n {
			for value, want := range map[uint32]uint32{10: 1, 13: 8, 14: 1 << 31, 9: 1 << 31, 1 << 31: 1 << 31} {
				values, wanted := slices.Repeat([]uint32{11}, n), slices.Repeat([]uint32{2}, n)
				values[odd], wanted[odd] = value, want
				require.Equal(t, want|uint32(min(n-1, 1)*2), lookUp(values, 10, table))
				require.Equal(t, wanted, values)
			}
		}
	}
}

func TestTrim(t *testing.T) {
	src, dst, random := fence(t), fence(t), rand.New(rand.NewPCG(1, 2))
	for _, size := range []int{1, 2, 7, 16, 31, 32, 33, 63, 64, 65, 100, 300} {
		for _, gap := range []int{0, 5} {
			e := Elements{N: 60, Stride: size + gap}
			e.Data = src(bytes.Repeat([]byte{'x'}, e.N*e.Stride-gap))
			for i := range e.N {
				for value := e.at(i, size); len(value) > 0; {
					value = value[random.IntN(len(value)+1):]
					copy(value, bytes.Repeat([]byte{"  \x00y"[random.IntN(4)]}, size))
				}
			}
			for _, spaces := range []bool{false, true} {
				var want []byte
				var wantEnds []int32
				for i := range e.N {
					value, _, _ := bytes.Cut(e.at(i, size), []byte{0})
					for spaces && bytes.HasSuffix(value, []byte(" ")) {
						value = value[:len(value)-1]
					}
					want = append(want, value...)
					wantEnds = append(wantEnds, int32(len(want)))
				}
				kind := &h5.Type{Size: size, SpacePadded: spaces}
				text, ends := dst(make([]byte, e.N*size+vectorBytes)), make([]int32, e.N)
				done, made := trimVector(text, ends, e, kind)
				require.Equal(t, string(want), string(trimPlain(text[:made], ends, e, kind, done)), "%+v", kind)
				require.Equal(t, wantEnds, ends)
			}
		}
	}
}

func TestSkipASCII(t *testing.T) {
	text := fence(t)(bytes.Repeat([]byte{1, 0x7f}, 100))
	require.Equal(t, len(text), skipASCII(text))
	for at := len(text) - 1; at >= 0; at-- {
		text[at] = []byte{0, 0x80, 0xff}[at%3]
		require.Equal(t, at, skipASCII(text))
	}
}

// Every sequence of the bytes at which UTF-8's rules change, across each edge of a kernel.
func TestValidUTF8(t *testing.T) {
	leads := []byte{0x7f, 0x80, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf1, 0xf4, 0xf5, 0xff}
	rests := []byte{0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc2}
	for _, at := range []int{0, 14, 29, 30, 31, 60, 61, 62, 63} {
		text := bytes.Repeat([]byte{'a'}, 67)
		for i := range len(leads) << 9 {
			copy(text[at:], []byte{leads[i>>9], rests[i>>6&7], rests[i>>3&7], rests[i&7]})
			if validUTF8(text) != utf8.Valid(text) || validUTF8(text[:64]) != utf8.Valid(text[:64]) {
				require.Failf(t, "misjudged", "%x at %d", text[at:at+4], at)
			}
		}
	}
}

func FuzzValidUTF8(f *testing.F) {
	f.Add(bytes.Repeat([]byte("aé€😀"), 10))
	f.Fuzz(func(t *testing.T, text []byte) { require.Equal(t, utf8.Valid(text), validUTF8(text)) })
}
