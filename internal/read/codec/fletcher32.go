package codec

import (
	"encoding/binary"
	"fmt"
	"math/bits"
)

const checksumSize = 4

func undoFletcher32(out output, src []byte, _ []uint32) ([]byte, error) {
	data, err := checkFletcher32(src)
	if err != nil {
		return nil, err
	}
	dst, err := out.take(uint64(len(data)))
	copy(dst, data)
	return dst, err
}

// checkFletcher32 verifies the checksum that ends src and returns what precedes it.
func checkFletcher32(src []byte) ([]byte, error) {
	if len(src) < checksumSize {
		return nil, errTruncated
	}
	data := src[:len(src)-checksumSize]
	stored := binary.LittleEndian.Uint32(src[len(data):])
	sum := fletcher32(data)
	// Before 1.6.3, libhdf5 on little-endian machines swapped the bytes of each half.
	swapped := bits.RotateLeft32(bits.ReverseBytes32(sum), 16)
	if stored != sum && stored != swapped {
		return nil, fmt.Errorf("checksum mismatch: stored %#08x, computed %#08x", stored, sum)
	}
	return data, nil
}

// fletcher32 is libhdf5's checksum: big-endian words, the last padded with zero,
// in ones' complement arithmetic. Swapping bytes commutes with that arithmetic,
// so it sums little-endian words and swaps the two results.
func fletcher32(data []byte) uint32 {
	// The most bytes for which the 32-bit lanes of sumWords cannot overflow is 2,888.
	const stretch = 2048
	var sum1, sum2 uint64
	for len(data) >= 8 {
		n := min(len(data)&^7, stretch)
		plain, weighted := sumWords(data[:n])
		sum1, sum2 = fold(sum1+plain), fold(sum2+uint64(n/2)*sum1+weighted)
		data = data[n:]
	}
	for i := 0; i < len(data); i += 2 {
		sum1 += uint64(data[i])
		if i+1 < len(data) {
			sum1 += uint64(data[i+1]) << 8
		}
		sum2 += sum1
	}
	return uint32(bits.ReverseBytes16(uint16(fold(sum2))))<<16 | uint32(bits.ReverseBytes16(uint16(fold(sum1))))
}

// sumWords returns the sum of data's 16-bit words and the sum of its running
// sums, taking four words at a time in 32-bit lanes.
func sumWords(data []byte) (plain, weighted uint64) {
	const lanes = 0x0000ffff0000ffff
	var even, odd, evenRunning, oddRunning uint64
	for i := 0; i < len(data)-7; i += 8 {
		words := binary.LittleEndian.Uint64(data[i : i+8])
		even += words & lanes
		odd += words >> 16 & lanes
		evenRunning += even
		oddRunning += odd
	}
	const low = 1<<32 - 1
	first, second, third, fourth := even&low, odd&low, even>>32, odd>>32
	running := evenRunning&low + evenRunning>>32 + oddRunning&low + oddRunning>>32
	return first + second + third + fourth, 4*running - second - 2*third - 3*fourth
}

// fold reduces sum modulo 65,535, where only 0 gives 0.
func fold(sum uint64) uint64 {
	if sum == 0 {
		return 0
	}
	return (sum-1)%0xffff + 1
}
