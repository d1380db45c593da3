package codec

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// A chunk is one that scripts/gen_codec_chunks.py or gen_blosc2.py had another encoder write.
type chunk struct {
	Name       string
	Pipeline   []Filter
	Mask       uint32
	Size       int
	SHA256     string
	Start, End int
	stored     []byte
}

func loadChunks(t testing.TB) (chunks []chunk) {
	for _, name := range []string{"testdata/chunks", "testdata/blosc2"} {
		index, err := os.ReadFile(name + ".jsonl")
		require.NoError(t, err)
		blob, err := os.ReadFile(name + ".bin")
		require.NoError(t, err)
		for line := range bytes.Lines(index) {
			var c chunk
			require.NoError(t, json.Unmarshal(line, &c))
			c.stored = slices.Clip(blob[c.Start:c.End])
			chunks = append(chunks, c)
		}
	}
	require.NotEmpty(t, chunks)
	return chunks
}

func chunkNamed(t testing.TB, name string) chunk {
	chunks := loadChunks(t)
	i := slices.IndexFunc(chunks, func(c chunk) bool { return c.Name == name })
	require.NotEqual(t, -1, i, "no chunk %s", name)
	return chunks[i]
}

func forEachChunk(t *testing.T, test func(*testing.T, chunk)) {
	for _, c := range loadChunks(t) {
		t.Run(c.Name, func(t *testing.T) { test(t, c) })
	}
}

func digest(data []byte) string { return fmt.Sprintf("%x", sha256.Sum256(data)) }

// guarded runs write on size dirty bytes, and fails if it wrote on either side.
func guarded(t require.TestingT, size int, write func(dst []byte)) []byte {
	const margin = 64
	buffer := bytes.Repeat([]byte{0xa5}, margin+size+margin)
	dst := buffer[margin : margin+size]
	write(dst)
	outside := slices.Concat(buffer[:margin], buffer[margin+size:])
	require.Equal(t, 2*margin, bytes.Count(outside, []byte{0xa5}), "wrote outside the output")
	return dst
}

func undoGuarded(t require.TestingT, size int, stored []byte, pipeline []Filter, mask uint32) (dst []byte, err error) {
	dst = guarded(t, size, func(dst []byte) { err = Unfilter(dst, stored, pipeline, mask) })
	return dst, err
}

// undoInSteps undoes a pipeline as libhdf5 does, one filter at a time.
func undoInSteps(data []byte, pipeline []Filter, mask uint32, limit int) (_ []byte, err error) {
	for i, f := range slices.Backward(pipeline) {
		if mask>>i&1 == 0 && err == nil {
			data, err = UnfilterOne(f, data, limit)
		}
	}
	return data, err
}
