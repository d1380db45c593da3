package transport

import (
	"io"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func noise(size int) []byte {
	content := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(content)
	return content
}

func readAll(data Data) ([]byte, error) {
	content := make([]byte, data.Size())
	_, err := io.ReadFull(io.NewSectionReader(data, 0, data.Size()), content)
	return content, err
}

// requireRange reads n bytes at offset and compares them with the same of want.
func requireRange(t *testing.T, data Data, want []byte, offset, n int) {
	t.Helper()
	got := make([]byte, n)
	filled, err := data.ReadAt(got, int64(offset))
	require.NoError(t, err)
	require.Equal(t, n, filled)
	require.True(t, string(want[offset:offset+n]) == string(got), "%d bytes at %d differ", n, offset)
}

func requireContent(t *testing.T, data Data, want []byte) {
	t.Helper()
	require.EqualValues(t, len(want), data.Size())
	if len(want) > 0 {
		requireRange(t, data, want, len(want)-1, 1)
		requireRange(t, data, want, 0, len(want))
	}
	n, err := data.ReadAt(make([]byte, 10), int64(max(len(want)-3, 0)))
	require.Equal(t, io.EOF, err)
	require.Equal(t, min(len(want), 3), n)
}
