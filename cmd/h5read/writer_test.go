package main

import (
	"bufio"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

// liveWriter holds a file open in h5py. Each call of grow appends two rows to x.
func liveWriter(t *testing.T, swmr bool) (path string, grow func()) {
	path = filepath.Join(t.TempDir(), "live.h5")
	p := h5py(t, path, fmt.Sprintf(`
swmr = "%t" == "true"
with h5py.File(path, "w", libver="latest" if swmr else "earliest") as f:
    x = f.create_dataset("x", (0,), "i4", maxshape=(None,), chunks=(3,), compression="gzip")
    if swmr:
        f.swmr_mode = True
    for _ in sys.stdin:
        x.resize((len(x) + 2,))
        x[-2:] = [len(x) - 1, len(x)]
        f.flush()
        print(flush=True)
`, swmr))
	p.Stdout = nil
	orders, err := p.StdinPipe()
	require.NoError(t, err)
	replies, err := p.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, p.Start())
	t.Cleanup(func() { _ = p.Wait() })
	lines := bufio.NewScanner(replies)
	return path, func() {
		_, err := fmt.Fprintln(orders)
		require.NoError(t, err)
		require.True(t, lines.Scan(), "the writer ended; it needs the package python3-h5py")
	}
}

// unclosed returns the output of a run that must warn of the writer.
func unclosed(t *testing.T, args ...string) string {
	p := h5read(t, args...)
	require.NoError(t, p.Run())
	require.Regexp(t, `^h5read: warning: .*live.h5: it was never closed.*\n$`, p.stderr.String())
	return p.stdout.String()
}

func TestLiveSWMRWriter(t *testing.T) {
	t.Parallel()
	path, grow := liveWriter(t, true)
	grow()
	require.Contains(t, h5read(t, path, "x").fails(t), "--swmr")
	require.Equal(t, "x\n1\n2\n", h5read(t, path, "x", "--swmr").succeeds(t))
	require.Equal(t, "x\n1\n2\n", unclosed(t, path, "x", "--no-lock"))
	grow()
	require.Equal(t, "x\n1\n2\n3\n4\n", h5read(t, path, "x", "--swmr").succeeds(t))
	require.Equal(t, "x\n1\n2\n3\n4\n", h5read(t, path, "x", "--swmr", "--hyperslab").succeeds(t))
	require.Contains(t, h5read(t, "ls", path, "--swmr").succeeds(t), "/x,dataset,int32,[4]")
	require.Equal(t, "8\n", h5read(t, path, path, "x", "--swmr", "--count").succeeds(t))
}

func TestLockedFile(t *testing.T) {
	t.Parallel()
	path, grow := liveWriter(t, false)
	grow()
	require.Regexp(t, "live.h5: .*lock.*--no-lock", h5read(t, path, "x").fails(t))
	require.Equal(t, "x\n1\n2\n", unclosed(t, path, "x", "--no-lock"))
	require.Equal(t, "4\n", unclosed(t, path, path, "x", "--no-lock", "--count"))
}
