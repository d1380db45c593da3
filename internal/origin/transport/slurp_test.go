package transport

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
)

func TestSlurpUpToTheLimit(t *testing.T) {
	for _, size := range []int{0, 2, pageSize, 2*pageSize + 7} {
		want := noise(size)
		r, w, err := os.Pipe()
		require.NoError(t, err)
		go func() {
			_, _ = w.Write(want)
			_ = w.Close()
		}()
		data, err := Slurp(r, int64(size))
		require.NoError(t, err)
		requireContent(t, data, want)
		require.NoError(t, r.Close())
	}
}

func TestSlurpFailures(t *testing.T) {
	_, err := Slurp(bytes.NewReader(noise(101)), 100)
	require.ErrorIs(t, err, ErrTooLarge)
	require.ErrorContains(t, err, "--max-memory")

	_, err = Slurp(iotest.ErrReader(io.ErrUnexpectedEOF), 100)
	require.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestSlurpReadsARegularFileInPlace(t *testing.T) {
	want, path := noise(1000), filepath.Join(t.TempDir(), "f")
	require.NoError(t, os.WriteFile(path, want, 0o600))
	file, err := os.Open(path)
	require.NoError(t, err)
	_, err = file.Seek(100, io.SeekStart)
	require.NoError(t, err)

	_, err = Slurp(file, 899)
	require.ErrorIs(t, err, ErrTooLarge)
	data, err := Slurp(file, 900)
	require.NoError(t, err)
	requireContent(t, data, want[100:])
	require.NoError(t, data.Close())
	require.NoError(t, file.Close(), "the file is still the caller's")
}
