package transport

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/origin/servertest"
)

func unusedAddress(t *testing.T) string {
	address, err := servertest.UnusedAddress()
	require.NoError(t, err)
	return address
}

func TestNginx(t *testing.T) {
	dir, big := t.TempDir(), noise(64<<20)
	write := func(name string, content []byte) {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	write("big.h5", big)
	nginx, err := servertest.Nginx(dir)
	require.NoError(t, err)
	defer nginx.Stop()
	base := "http://" + nginx.Address

	t.Run("a few rows cost a few blocks on one connection", func(t *testing.T) {
		data, _ := mustOpen(t, base+"/big.h5")
		for offset := 0; offset < 4000; offset += 40 {
			requireRange(t, data, big, offset, 40)
		}
		requireRange(t, data, big, 32<<20, 24)
		requireRange(t, data, big, 1001, 100_000)

		var log []string
		require.Eventually(t, func() bool {
			text, _ := os.ReadFile(filepath.Join(nginx.Folder, "access.log"))
			log = strings.Fields(string(text))
			return len(log) >= 9
		}, time.Minute, time.Millisecond)
		connection := log[1]
		require.Equal(t, []string{"GET", connection, "65536", "GET", connection, "65536", "GET", connection, "100000"}, log)
	})
	t.Run("all of a file behind a redirect", func(t *testing.T) {
		data, warnings := mustOpen(t, base+"/moved/big.h5")
		requireContent(t, data, big)
		require.Empty(t, *warnings)
	})
	t.Run("small files", func(t *testing.T) {
		for _, size := range []int{0, 1, BlockSize - 1, BlockSize, BlockSize + 1} {
			write("small.h5", big[:size])
			data, warnings := mustOpen(t, base+"/small.h5")
			requireContent(t, data, big[:size])
			require.Empty(t, *warnings)
		}
	})
	t.Run("ranges turned off", func(t *testing.T) {
		write("one.h5", big[:1<<20])
		data, warnings := mustOpen(t, base+"/whole/one.h5")
		requireContent(t, data, big[:1<<20])
		require.Len(t, *warnings, 1)
	})
	t.Run("a file replaced by one of the same size", func(t *testing.T) {
		write("live.h5", big[:1<<20])
		data, _ := mustOpen(t, base+"/live.h5")
		require.NoError(t, os.Chtimes(filepath.Join(dir, "live.h5"), time.Time{}, time.Unix(1e9, 0)))
		_, err := readAll(data)
		require.ErrorIs(t, err, ErrChanged)
	})
	t.Run("refusals", func(t *testing.T) {
		_, err := OpenURI(t.Context(), base+"/missing.h5", Options{})
		require.ErrorIs(t, err, fs.ErrNotExist)
		_, err = OpenURI(t.Context(), base+"/forbidden/big.h5", Options{})
		require.ErrorIs(t, err, fs.ErrPermission)
	})
}
