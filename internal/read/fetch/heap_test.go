package fetch

import (
	"bytes"
	"encoding/binary"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
)

const heapAddress = 8

// heapFile lays strings out as the file format describes, numbered downwards.
func heapFile(values ...string) (file, descriptors []byte) {
	le := binary.LittleEndian
	file = append(make([]byte, heapAddress), "GCOL\x01\x00\x00\x00........"...)
	for i, value := range values {
		number := 1000 - i
		file = le.AppendUint64(le.AppendUint64(file, uint64(number)), uint64(len(value)))
		file = append(append(file, value...), make([]byte, -len(value)&7)...)
		descriptors = le.AppendUint32(le.AppendUint64(le.AppendUint32(descriptors, uint32(len(value))), heapAddress), uint32(number))
	}
	file = append(file, make([]byte, 24)...)
	le.PutUint64(file[heapAddress+8:], uint64(len(file)-heapAddress))
	return file, descriptors
}

func readHeap(file, descriptors []byte, itemSize int) (text []byte, ends []int32, err error) {
	heap := &Heap{
		storage: h5.Storage{Reader: bytes.NewReader(file), Size: int64(len(file))},
		limit:   1 << 16, collections: map[uint64]*collection{},
	}
	defer heap.Release()
	heap.Allow(1 << 20)
	size, err := heap.Size(descriptors, len(descriptors)/descriptorSize, descriptorSize, itemSize)
	if err != nil {
		return nil, nil, err
	}
	text, ends = make([]byte, size), make([]int32, len(descriptors)/descriptorSize)
	return text, ends, heap.Read(text, ends, descriptors, descriptorSize, itemSize)
}

func TestHeapReadsStringsAndNullPointers(t *testing.T) {
	file, descriptors := heapFile("first", "", "exactly8")
	text, ends, err := readHeap(file, append(descriptors, make([]byte, descriptorSize)...), 1)
	require.NoError(t, err)
	require.Equal(t, "firstexactly8", string(text))
	require.Equal(t, []int32{5, 5, 13, 13}, ends)
}

func TestHeapCountsTheItemsOfSequences(t *testing.T) {
	long := strings.Repeat("abcd", 2000) // past the first read of a collection
	file, descriptors := heapFile("efgh", long)
	binary.LittleEndian.PutUint32(descriptors, 1)
	binary.LittleEndian.PutUint32(descriptors[descriptorSize:], 2000)
	items, ends, err := readHeap(file, descriptors, 4)
	require.NoError(t, err)
	require.Equal(t, "efgh"+long, string(items))
	require.Equal(t, []int32{1, 2001}, ends)

	_, _, err = readHeap(file, descriptors, 2)
	require.ErrorContains(t, err, "2 bytes is stored as 4")
	_, _, err = readHeap(file, bytes.Repeat(descriptors, 200), 4)
	require.ErrorIs(t, err, h5.ErrTooLarge, "one value, referred to again and again")
}

func TestHeapRefusesDamage(t *testing.T) {
	for reason, damage := range map[string]func(file, descriptors []byte){
		"no sound heap":           func(file, _ []byte) { file[heapAddress] = 'X' },
		"no sound heap of values": func(file, _ []byte) { file[heapAddress+9] = 1 },
		"overruns":                func(file, _ []byte) { file[heapAddress+headerSize+9] = 1 },
		"4 bytes is stored as 5":  func(_, d []byte) { d[0] = 4 },
		"cannot be in a file":     func(_, d []byte) { d[1] = 1 },
		"--max-memory":            func(_, d []byte) { d[3] = 1 },
		"past the end":            func(_, d []byte) { d[11] = 0x80 },
		"no value number":         func(_, d []byte) { d[12]++ },
	} {
		file, descriptors := heapFile("first")
		damage(file, descriptors)
		_, _, err := readHeap(file, descriptors, 1)
		require.ErrorContains(t, err, reason)
	}
}

func FuzzHeap(f *testing.F) {
	file, descriptors := heapFile("first", "", "a longer string")
	f.Add(file, descriptors, uint8(0))
	f.Add(file, descriptors[:descriptorSize], uint8(4))
	f.Fuzz(func(t *testing.T, file, descriptors []byte, larger uint8) {
		itemSize := 1 + int32(larger)
		text, ends, err := readHeap(file, descriptors[:len(descriptors)&^(descriptorSize-1)], int(itemSize))
		if err != nil {
			return
		}
		var start int32
		for _, end := range ends {
			require.True(t, bytes.Contains(file, text[start:end*itemSize]))
			start = end * itemSize
		}
		require.Len(t, text, int(start))
	})
}
