//go:build !race

// The race detector has its own allocator, which fails in its own way.

package supervise

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRunningOutOfMemory(t *testing.T) {
	require.Equal(t, failed(exhausted), start(t, `exec "$0" call exhaust`).wait())
}

func TestACallThatHogsMemoryIsStopped(t *testing.T) {
	got := start(t, `exec "$0" call hog`).wait()
	require.Regexp(t, `^h5read: bad.*\.h5: libhdf5 took \d+ MiB .* --max-memory\n$`, got.stderr)
	require.Equal(t, outcome{end: "exit status 1", stderr: got.stderr}, got)
}
