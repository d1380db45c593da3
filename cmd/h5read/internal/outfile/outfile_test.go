package outfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type starter func(target string) *File

// bothWays runs test in an empty folder, with unnamed files and without.
func bothWays(t *testing.T, test func(t *testing.T, start starter)) {
	unsupported := func(string, fs.FileMode) (*os.File, error) { return nil, errors.ErrUnsupported }
	for name, open := range map[string]opener{"unnamed": openUnnamed, "hidden": unsupported} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			test(t, func(target string) *File {
				f, err := create(target, open)
				require.NoError(t, err)
				_, err = io.WriteString(f, "new")
				require.NoError(t, err)
				return f
			})
		})
	}
}

func requireText(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	require.NoError(t, err)
	require.Equal(t, want, string(got))
}

func requireFolder(t *testing.T, want ...string) {
	t.Helper()
	got, err := fs.Glob(os.DirFS("."), "*")
	require.NoError(t, err)
	require.Equal(t, want, got)
}

func modeOf(t *testing.T, path string) fs.FileMode {
	info, err := os.Lstat(path)
	require.NoError(t, err)
	return info.Mode()
}

func TestTheTargetChangesOnlyAtCommit(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		require.NoError(t, os.WriteFile("out", []byte("older"), 0o600))
		f := start("out")
		f.Discard()
		require.ErrorIs(t, f.Commit(), fs.ErrClosed)
		requireFolder(t, "out")

		f = start("out")
		requireText(t, "out", "older")
		require.NoError(t, f.Commit())
		f.Discard()
		requireText(t, "out", "new")
		requireFolder(t, "out")
	})
}

func TestPermissions(t *testing.T) {
	defer syscall.Umask(syscall.Umask(0o027))
	bothWays(t, func(t *testing.T, start starter) {
		require.NoError(t, start("out").Commit())
		require.EqualValues(t, 0o640, modeOf(t, "out"))
		require.NoError(t, os.Chmod("out", 0o606))
		require.NoError(t, start("out").Commit())
		require.EqualValues(t, 0o606, modeOf(t, "out"))
	})
}

func TestSymlinksAreFollowed(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		require.NoError(t, os.MkdirAll("a/b", 0o700))
		for link, target := range map[string]string{"first": "b/second", "b": "a/b", "a/b/second": "../real"} {
			require.NoError(t, os.Symlink(target, link))
		}
		for range 2 { // dangling, then not
			require.NoError(t, start("first").Commit())
			requireText(t, "a/real", "new")
			require.Equal(t, fs.ModeSymlink, modeOf(t, "first").Type())
		}
	})
}

func TestFIFOsAndDescriptorsAreWrittenDirectly(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		require.NoError(t, syscall.Mkfifo("fifo", 0o600))
		fifo, err := os.OpenFile("fifo", os.O_RDONLY|syscall.O_NONBLOCK, 0)
		require.NoError(t, err)
		require.NoError(t, start("fifo").Commit())
		got, err := io.ReadAll(fifo)
		require.NoError(t, errors.Join(err, fifo.Close()))
		require.Equal(t, "new", string(got))

		log, err := os.OpenFile("log", os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
		require.NoError(t, err)
		require.NoError(t, os.Symlink(fmt.Sprint("/dev/fd/", log.Fd()), "stdout"))
		require.NoError(t, start("stdout").Commit())
		require.NoError(t, start("stdout").Commit())
		require.NoError(t, log.Close())
		requireText(t, "log", "newnew")
	})
}

func TestRefusalsNameTheTarget(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Symlink("loop", "loop"))
	for target, want := range map[string]error{
		".": syscall.EISDIR, "no/out": syscall.ENOENT, "no/": syscall.ENOENT, "": syscall.ENOENT, "loop": syscall.ELOOP,
	} {
		_, err := Create(target)
		assert.Equal(t, &fs.PathError{Op: "create", Path: target, Err: want}, err)
	}
	requireFolder(t, "loop")
}

func TestAFailedRenameLeavesNothing(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		f := start("out")
		require.NoError(t, os.Mkdir("out", 0o700))
		require.ErrorContains(t, f.Commit(), "write out: ")
		requireFolder(t, "out")
	})
}

func TestAFailedWriteIsNeverCommitted(t *testing.T) {
	bothWays(t, func(t *testing.T, start starter) {
		f := start("out")
		var limit syscall.Rlimit
		require.NoError(t, syscall.Getrlimit(syscall.RLIMIT_FSIZE, &limit))
		require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 1 << 20, Max: limit.Max}))
		_, err := f.Write(make([]byte, 2<<20))
		require.NoError(t, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &limit))

		require.EqualError(t, err, "write out: file too large")
		require.Equal(t, err, f.Commit())
		requireFolder(t)
	})
}
