package convert

import (
	"bytes"
	"encoding/binary"
	"math"
	"math/big"
	"slices"
	"strconv"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
)

var orders = []h5.Order{h5.LittleEndian, h5.BigEndian}

// converted converts elements that lie together, and checks that they give the
// same as members of a compound, and that no memory is lost.
func converted(t *testing.T, kind *h5.Type, elements ...[]byte) (values arrow.Array, warnings []string) {
	t.Helper()
	checked := memory.NewCheckedAllocator(memory.DefaultAllocator)
	t.Cleanup(func() { checked.AssertSize(t, 0) })
	context := Context{Memory: checked, Warn: func(w string) { warnings = append(warnings, w) }}
	run := func(kind *h5.Type, data []byte) arrow.Array {
		converter, err := New(kind)
		require.NoError(t, err)
		result, err := converter.Convert(context, Elements{Data: data, N: len(elements), Stride: kind.Size})
		require.NoError(t, err)
		defer result.Release()
		a := array.MakeFromData(result)
		t.Cleanup(a.Release)
		return a
	}
	gap := []byte("\xffz\x01")
	record := &h5.Type{Class: h5.Compound, Size: len(gap) + kind.Size, Members: []h5.Member{{Name: "m", Offset: len(gap), Type: kind}}}
	member := run(record, slices.Concat(gap, bytes.Join(elements, gap))).(*array.Struct).Field(0)
	warnings = nil
	values = run(kind, bytes.Join(elements, nil))
	require.Equal(t, texts(values), texts(member))
	return values, warnings
}

func texts(a arrow.Array) []string {
	values := make([]string, a.Len())
	for i := range values {
		values[i] = a.ValueStr(i)
	}
	return values
}

func stored(v uint64, size int, order h5.Order) []byte {
	element := binary.LittleEndian.AppendUint64(nil, v)[:size]
	if order == h5.BigEndian {
		slices.Reverse(element)
	}
	return element
}

func TestIntegersOfEveryLayout(t *testing.T) {
	for size := 1; size <= 8; size++ {
		for _, bits := range [][2]int{{0, 8 * size}, {0, 8*size - 3}, {2, 5 * size}, {8*size - 1, 1}} {
			for i := range 4 {
				kind := &h5.Type{Size: size, Offset: bits[0], Precision: bits[1], Order: orders[i/2], Signed: i%2 == 1}
				var elements [][]byte
				var want []string
				for random := range slices.Chunk(noise(8*70), 8) {
					word := binary.LittleEndian.Uint64(random)
					modulus, v := new(big.Int).Lsh(big.NewInt(1), uint(kind.Precision)), new(big.Int).SetUint64(word>>kind.Offset)
					if v.Mod(v, modulus); kind.Signed && v.Bit(kind.Precision-1) == 1 {
						v.Sub(v, modulus)
					}
					elements, want = append(elements, stored(word, size, kind.Order)), append(want, v.String())
				}
				got, _ := converted(t, kind, elements...)
				require.Equal(t, want, texts(got), "%+v", kind)
			}
		}
	}
}

func TestWideIntegerMustFit(t *testing.T) {
	converter, err := New(&h5.Type{Size: 16, Precision: 128})
	require.NoError(t, err)
	_, err = converter.Convert(Context{Memory: memory.DefaultAllocator}, Elements{Data: noise(16), N: 1, Stride: 16})
	require.ErrorContains(t, err, "does not fit")
}

// The values are those that the Open Compute Project's FP8 and Microscaling
// specifications list.
func TestSmallFloats(t *testing.T) {
	inf, nan := float32(math.Inf(1)), float32(math.NaN())
	for name, format := range map[string]struct {
		exponentBits, mantissaBits int
		smallest                   float32
		highest                    []float32
	}{
		"E5M2": {5, 2, 0x1p-16, []float32{57344, inf, nan, nan, nan}},
		"E4M3": {4, 3, 0x1p-9, []float32{240, 256, 288, 320, 352, 384, 416, 448, nan}},
		"E3M2": {3, 2, 0.0625, []float32{14, 16, 20, 24, 28}},
		"E2M3": {2, 3, 0.125, []float32{3.75, 4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5}},
		"E2M1": {2, 1, 0.5, []float32{0, 0.5, 1, 1.5, 2, 3, 4, 6}},
	} {
		kind := &h5.Type{Class: h5.Float, Size: 1, Float: binaryFormat(format.exponentBits, format.mantissaBits)}
		sign := 1 << kind.Float.SignAt
		codes := map[int]float32{1: format.smallest}
		for i, v := range format.highest {
			codes[sign-len(format.highest)+i], codes[2*sign-len(format.highest)+i] = v, -v
		}
		for code, want := range codes {
			for _, n := range []int{1, 40} { // computed, and from a table
				values, _ := converted(t, kind, slices.Repeat([][]byte{{byte(code)}}, n)...)
				got := values.(*array.Float32).Value(0)
				require.True(t, got == want || math.IsNaN(float64(got)) && math.IsNaN(float64(want)), "%s %#x is %v, not %v", name, code, got, want)
			}
		}
	}
}

func TestTwoByteFloatsKeepEveryBit(t *testing.T) {
	for format, pairs := range map[h5.FloatFormat][][2]uint32{
		half:               {{0x3c00, 0x3f800000}, {0x8001, 0xb3800000}, {0xfc00, 0xff800000}, {0x7c01, 0x7f802000}, {0xfe00, 0xffc00000}},
		bfloat16:           {{0x4049, 0x40490000}, {0x8001, 0x80010000}, {0x7f81, 0x7f810000}},
		binaryFormat(6, 9): {{0x3e00, 0x3f800000}, {0x8001, 0xac000000}, {0x7e00, 0x7f800000}},
	} {
		for _, order := range orders {
			for _, n := range []int{3, 2100} {
				var elements [][]byte
				for i := range n {
					elements = append(elements, stored(uint64(pairs[i%len(pairs)][0]), 2, order))
				}
				values, _ := converted(t, &h5.Type{Class: h5.Float, Size: 2, Order: order, Float: format}, elements...)
				for i, got := range values.(*array.Float32).Float32Values() {
					require.Equal(t, pairs[i%len(pairs)][1], math.Float32bits(got))
				}
			}
		}
	}
}

func enumOf(size int, order h5.Order, names map[int64]string) *h5.Type {
	kind := &h5.Type{Class: h5.Enum, Size: size, Base: &h5.Type{Size: size, Precision: 8 * size, Order: order, Signed: true}}
	for value, name := range names {
		kind.Members = append(kind.Members, h5.Member{Name: name, Value: stored(uint64(value), size, order)})
	}
	return kind
}

func TestEnumsGiveNamesOrDigits(t *testing.T) {
	for _, size := range []int{1, 2, 3, 4, 8} {
		for _, order := range orders {
			far := int64(1) << (8*size - 2)
			names := map[int64]string{3: "three", 5: "five", -1: "none", far: "far"}
			for _, values := range [][]int64{{3, 5}, {3, 5, 4, 2, 6, -1, -2, far, far + 3}} {
				var elements [][]byte
				var want []string
				for _, v := range slices.Repeat(values, 21) {
					name, named := names[v]
					if !named {
						name = strconv.FormatInt(v, 10)
					}
					elements, want = append(elements, stored(uint64(v), size, order)), append(want, name)
				}
				got, _ := converted(t, enumOf(size, order, names), elements...)
				require.Equal(t, want, texts(got))
			}
		}
	}
}

func TestAllButFalseIsTrue(t *testing.T) {
	for _, size := range []int{1, 2, 4} {
		var elements [][]byte
		var want []string
		for _, b := range noise(203) {
			v := []uint64{7, 7, 0, 7 + 1<<(8*size-1)}[b%4]
			elements, want = append(elements, stored(v, size, h5.BigEndian)), append(want, strconv.FormatBool(v != 7))
		}
		got, _ := converted(t, enumOf(size, h5.BigEndian, map[int64]string{7: "FALSE", 0: "TRUE"}), elements...)
		require.Equal(t, want, texts(got))
	}
}

func TestFixedText(t *testing.T) {
	for _, c := range []struct {
		spaces       bool
		stored, want []string
		warns        bool
	}{
		{false, []string{"full", "a \x00\xff", "\x00bcd", "é\x00\x00"}, []string{"full", "a ", "", "é"}, false},
		{true, []string{" a  ", "    ", "a \x00b", "€ "}, []string{" a", "", "a", "€"}, false},
		{false, []string{"caf\xe9", "\x80\x81\x00\x00", "éé"}, []string{"café", "€\u0081", "éé"}, true},
		// Valid as a whole, but not one by one.
		{false, []string{"abc\xc3", "\xa9def"}, []string{"abcÃ", "©def"}, true},
	} {
		var elements [][]byte
		for _, s := range slices.Repeat(c.stored, 30) {
			elements = append(elements, []byte(s))
		}
		got, warnings := converted(t, &h5.Type{Class: h5.String, Size: 4, SpacePadded: c.spaces}, elements...)
		require.Equal(t, slices.Repeat(c.want, 30), texts(got))
		require.Equal(t, c.warns, len(warnings) > 0)
	}
}

func TestArraysAreFixedSizeLists(t *testing.T) {
	item := &h5.Type{Size: 2, Precision: 16, Order: h5.BigEndian}
	got, _ := converted(t, &h5.Type{Class: h5.Array, Size: 4, Base: item, Dims: []int{1, 2}}, []byte{0, 1, 0, 2}, []byte{1, 0, 2, 0})
	require.Equal(t, []string{"[[1,2]]", "[[256,512]]"}, texts(got))
}
