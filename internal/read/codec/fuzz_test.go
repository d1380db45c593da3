package codec

import (
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// packPipeline writes each filter as its place in Builtin, its number of parameters and those.
func packPipeline(pipeline []Filter) (packed []byte) {
	for _, f := range pipeline {
		place := slices.IndexFunc(Builtin(), func(b Filter) bool { return b.ID == f.ID })
		packed = append(packed, byte(place), byte(len(f.Params)))
		for _, p := range f.Params {
			packed = binary.LittleEndian.AppendUint32(packed, p)
		}
	}
	return packed
}

// unpackPipeline makes a pipeline of built-in filters out of any bytes.
func unpackPipeline(packed []byte) (pipeline []Filter) {
	builtin := Builtin()
	for len(packed) >= 2 && len(pipeline) < 6 {
		f, count := builtin[int(packed[0])%len(builtin)], int(packed[1]%64)
		for packed = packed[2:]; len(f.Params) < count && len(packed) >= 4; packed = packed[4:] {
			f.Params = append(f.Params, binary.LittleEndian.Uint32(packed))
		}
		pipeline = append(pipeline, f)
	}
	return pipeline
}

// FuzzUnfilter checks that no input panics or writes out of place, and that the
// whole pipeline and its single steps agree.
func FuzzUnfilter(f *testing.F) { fuzzUnfilter(f, loadChunks(f)) }

// FuzzNumericFilters starts from the filters whose parameters describe a type.
func FuzzNumericFilters(f *testing.F) {
	fuzzUnfilter(f, slices.DeleteFunc(loadChunks(f), func(c chunk) bool {
		return !slices.Contains([]int{idSZIP, idNBit, idScale}, c.Pipeline[0].ID)
	}))
}

func fuzzUnfilter(f *testing.F, seeds []chunk) {
	for _, c := range seeds {
		f.Add(c.stored, packPipeline(c.Pipeline), c.Mask, uint32(c.Size))
	}
	f.Fuzz(func(t *testing.T, stored, packed []byte, mask, size uint32) {
		const maxSize = 1 << 19
		pipeline, before := unpackPipeline(packed), bytes.Clone(stored)
		whole, err := undoGuarded(t, int(size%maxSize), stored, pipeline, mask)
		stepped, stepErr := undoInSteps(stored, pipeline, mask, 4*maxSize)
		require.True(t, bytes.Equal(before, stored), "the input changed")
		if err == nil {
			require.NoError(t, stepErr)
			require.True(t, bytes.Equal(whole, stepped), "the two ways disagree")
		}
	})
}

// FuzzLZF holds the vector kernel to its plain twin.
func FuzzLZF(f *testing.F) {
	c := chunkNamed(f, "h5py/lzf-matches")
	f.Add(c.stored, uint16(c.Size))
	f.Fuzz(func(t *testing.T, src []byte, size uint16) {
		want := make([]byte, size)
		wantMade, wantErr := expandLZFPlain(want, src, 0, 0)
		guarded(t, int(size), func(got []byte) {
			made, err := expandLZF(got, src)
			require.Equal(t, wantErr, err)
			require.Equal(t, want[:wantMade], got[:made])
		})
	})
}
