package remote_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/internal/origin/servertest"
	"github.com/h5read/h5read/remote"
)

const (
	bigRows  = 3 << 20
	hugeRows = 1 << 27
	manyKeys = 1030
)

// served is a folder whose subfolder "bucket" has the files below. In each, x counts from 0.
var served string

const writeFiles = `
import h5py, numpy as np, os, sys
os.umask(0o22)
os.chdir(sys.argv[1])
def write(name, rows, **options):
    os.makedirs(os.path.dirname(name), exist_ok=True)
    with h5py.File(name, "w") as f:
        f.create_dataset("x", data=np.arange(rows), **options)
write("bucket/small.h5", 3)
write("bucket/big.h5", int(sys.argv[2]), chunks=(4096,))
with h5py.File("bucket/huge.h5", "w") as f:  # 1 GiB, most of it a hole
    f.create_dataset("x", (int(sys.argv[3]),), "i8")[:10] = np.arange(10)
for name in sys.argv[5:]:
    write("bucket/" + name, 1)
os.mkdir("bucket/many")
for i in range(int(sys.argv[4])):
    os.link("bucket/small.h5", f"bucket/many/{i:04} é+.h5")
`

// oddNames is sorted.
var oddNames = []string{"odd/100%25 &=.h5", "odd/[x].h5", "odd/a b.h5", "odd/a#?.h5", "odd/a+b.h5", "odd/deep/er/z.h5", "odd/x.h5", "odd/é日.h5"}

// These are from before the environment is cleared.
var (
	environment  = os.Environ()
	goCommand, _ = exec.LookPath("go")
)

func TestMain(m *testing.M) {
	if err := prepare(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer func() { _ = os.RemoveAll(served) }()
	m.Run()
}

// prepare also hides the machine's keys and settings, and points every default at a closed port.
func prepare() (err error) {
	if served, err = servertest.PublicFolder(); err != nil {
		return err
	}
	args := append([]string{"-c", writeFiles, served, fmt.Sprint(bigRows), fmt.Sprint(hugeRows), fmt.Sprint(manyKeys), "odd/.hidden.h5"}, oddNames...)
	if out, err := exec.Command("/usr/bin/python3", args...).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}
	os.Clearenv()
	const nowhere = "http://127.0.0.1:1"
	return errors.Join(os.Setenv("HOME", served), os.Setenv("PATH", "/usr/bin:/bin"),
		os.Setenv("AWS_ENDPOINT_URL", nowhere), os.Setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", nowhere))
}

func open(ctx context.Context, url string, o remote.Options, q arrowout.Query) (*arrowout.Reader, error) {
	q.Sources, q.Columns = []arrowout.Source{remote.Locate(url, o)}, []arrowout.Column{arrowout.Dataset("x"), arrowout.RowNumber()}
	q.Spell = func(word string) string { return word }
	return arrowout.Open(ctx, q)
}

// drain checks that x is the row's number, and returns how many there are.
func drain(t *testing.T, r *arrowout.Reader) (rows int64, err error) {
	t.Helper()
	defer r.Release()
	for r.Next() {
		x, number := r.Record().Column(0).(*array.Int64), r.Record().Column(1).(*array.Int64)
		require.True(t, bytes.Equal(arrow.Int64Traits.CastToBytes(x.Int64Values()), arrow.Int64Traits.CastToBytes(number.Int64Values())))
		rows += int64(x.Len())
	}
	return rows, r.Err()
}

func count(t *testing.T, url string, o remote.Options) int64 {
	t.Helper()
	r, err := open(t.Context(), url, o, arrowout.Query{})
	require.NoError(t, err)
	rows, err := drain(t, r)
	require.NoError(t, err)
	return rows
}

// failure returns the error of a read, which holds no secret.
func failure(t *testing.T, url string, o remote.Options) error {
	t.Helper()
	r, err := open(t.Context(), url, o, arrowout.Query{})
	if err == nil {
		_, err = drain(t, r)
	}
	require.Error(t, err)
	require.NotContains(t, strings.ReplaceAll(err.Error(), "AWS_SECRET_", ""), "SECRET")
	return err
}

func startRelay(t *testing.T, server string) *servertest.Relay {
	relay, err := servertest.NewRelay(server, 0)
	require.NoError(t, err)
	t.Cleanup(relay.Stop)
	return relay
}

func writeFile(t *testing.T, path, text string) string {
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// testServer runs what must hold of any kind of server. connect returns the URL
// of the folder "bucket" through a new relay.
func testServer(t *testing.T, connect func(*testing.T) (string, remote.Options, *servertest.Relay)) {
	t.Run("globs", func(t *testing.T) {
		base, o, _ := connect(t)
		var many []string
		for i := range manyKeys {
			many = append(many, fmt.Sprintf("many/%04d é+.h5", i))
		}
		for pattern, want := range map[string][]string{
			"odd/**":         oddNames,
			"odd/a?b.h5":     {"odd/a b.h5", "odd/a+b.h5"},
			"odd/a *":        {"odd/a b.h5"},
			"odd/é*":         {"odd/é日.h5"},
			"odd/[x].h5":     {"odd/[x].h5"},
			"odd/[xy].h5":    {"odd/x.h5"},
			"odd/.h*":        {"odd/.hidden.h5"},
			"o*/*/er/z.h5":   {"odd/deep/er/z.h5"},
			"odd/**/{x,z}.*": {"odd/deep/er/z.h5", "odd/x.h5"},
			"many/*.h5":      many,
		} {
			sources, err := remote.Locate(base+pattern, o).Expand(t.Context())
			require.NoError(t, err, pattern)
			var got []string
			for _, s := range sources {
				got = append(got, strings.TrimPrefix(s.Name(), base))
			}
			assert.Equal(t, want, got, pattern)
		}
		assert.EqualValues(t, len(oddNames), count(t, base+"odd/**/*.h5", o))
		for _, name := range oddNames {
			assert.EqualValues(t, 1, count(t, base+name, o), name)
		}
	})
	t.Run("what is missing", func(t *testing.T) {
		base, o, _ := connect(t)
		for _, name := range []string{"none.h5", "none/*.h5", "*.none", "small.h5/*"} {
			err := failure(t, base+name, o)
			assert.ErrorIs(t, err, fs.ErrNotExist)
			assert.ErrorContains(t, err, base+name+": no such")
		}
		assert.ErrorContains(t, failure(t, base+"small.h5?X-Amz-Signature=SECRET", o), base+"small.h5: no such")
		assert.Regexp(t, "folder|directory", failure(t, base+"odd/", o))
	})
	t.Run("ten rows cost under a hundredth", func(t *testing.T) {
		for _, limit := range []int64{10, 0} {
			base, o, relay := connect(t)
			r, err := open(t.Context(), base+"huge.h5", o, arrowout.Query{Limit: limit, Threads: 32})
			require.NoError(t, err)
			require.True(t, r.Next())
			assert.EqualValues(t, 9, r.Record().Column(0).(*array.Int64).Value(9))
			r.Release()
			assert.Less(t, relay.Sent.Load(), int64(hugeRows*8/100))
		}
	})
	t.Run("dropped connections are made anew", func(t *testing.T) {
		base, o, relay := connect(t)
		relay.CutAfter.Store(5 << 20)
		assert.EqualValues(t, bigRows, count(t, base+"big.h5", o))
		assert.Greater(t, relay.Connections.Load(), int64(4))
	})
	t.Run("a server that is gone", func(t *testing.T) {
		base, o, relay := connect(t)
		relay.Budget.Store(1 << 20)
		assert.Regexp(t, "big.h5.*connection.*tried 6 times", failure(t, base+"big.h5", o))
	})
	t.Run("a change", func(t *testing.T) {
		base, o, _ := connect(t)
		r, err := open(t.Context(), base+"big.h5", o, arrowout.Query{})
		require.NoError(t, err)
		info, err := os.Stat(served + "/bucket/big.h5")
		require.NoError(t, err)
		require.NoError(t, os.Chtimes(served+"/bucket/big.h5", time.Time{}, info.ModTime().Add(-time.Hour)))
		_, err = drain(t, r)
		assert.ErrorContains(t, err, "the file changed on the server")
	})
}
