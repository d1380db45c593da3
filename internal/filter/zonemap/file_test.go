package zonemap

import (
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func newSource(t testing.TB) string { return filepath.Join(t.TempDir(), "run.h5") }

func entry(t *testing.T, path string, value int) map[string]*Stats {
	return map[string]*Stats{path: statsOf(arrayOf(t, types.Int32, value), 1)}
}

func filesBeside(t *testing.T, source string) (names []string) {
	files, err := os.ReadDir(filepath.Dir(source))
	require.NoError(t, err)
	for _, file := range files {
		names = append(names, file.Name())
	}
	return names
}

func TestNoIndex(t *testing.T) {
	for _, source := range []string{newSource(t), filepath.Join(t.TempDir(), strings.Repeat("n", 250))} {
		entries, err := Load(source, stamp)
		require.NoError(t, err)
		assert.Nil(t, entries)
	}
}

func TestUpdateKeepsOtherDatasets(t *testing.T) {
	source := newSource(t)
	require.NoError(t, os.WriteFile(source, []byte("data"), 0o400))
	info, err := os.Stat(source)
	require.NoError(t, err)
	for i, path := range []string{"/a", "/b", "/a"} {
		require.NoError(t, Update(source, StampOf(info), entry(t, path, i)))
	}
	entries, err := Load(source, Stamp{Size: 4, ModTime: info.ModTime()})
	require.NoError(t, err)
	assert.Equal(t, []int64{2}, entries["/a"].Ints.Min)
	assert.Equal(t, []int64{1}, entries["/b"].Ints.Min)
	assert.Equal(t, []string{"run.h5", "run.h5.h5read-index"}, filesBeside(t, source))

	info, err = os.Stat(PathFor(source))
	require.NoError(t, err)
	assert.Equal(t, os.FileMode(0o600), info.Mode(), "the index of a private file is private")
}

func TestUnusableIndexIsReportedThenReplaced(t *testing.T) {
	good, newer, flipped := fixture(t), fixture(t), fixture(t)
	newer[8], flipped[60] = 2, 0xaa
	for _, c := range []struct {
		file    []byte
		now     Stamp
		message string
	}{
		{good, Stamp{4097, stamp.ModTime}, "stale (the source had 4096 bytes and now has 4097)"},
		{good, Stamp{4096, stamp.ModTime.Add(time.Nanosecond)},
			"stale (the source's modification time was 2024-01-31T12:30:00.5Z and is now 2024-01-31T12:30:00.500000001Z)"},
		{newer, stamp, "of a newer version (2, and this program reads version 1)"},
		{flipped, stamp, "damaged (its checksum does not match)"},
		{nil, stamp, "damaged (it has only 0 bytes)"},
	} {
		source := newSource(t)
		require.NoError(t, os.WriteFile(PathFor(source), c.file, 0o600))
		entries, err := Load(source, c.now)
		assert.Nil(t, entries)
		assert.EqualError(t, err, "ignoring "+source+".h5read-index, which is "+c.message+"; run h5read index again")

		require.NoError(t, Update(source, c.now, entry(t, "/new", 1)))
		entries, err = Load(source, c.now)
		require.NoError(t, err)
		assert.Equal(t, []string{"/new"}, slices.Collect(maps.Keys(entries)))
	}
}

func TestPipeInPlaceOfTheIndex(t *testing.T) {
	source := newSource(t)
	require.NoError(t, syscall.Mkfifo(PathFor(source), 0o600))
	_, err := Load(source, stamp)
	assert.ErrorContains(t, err, "not a regular file")
	assert.ErrorContains(t, Update(source, stamp, entry(t, "/a", 1)), "not a regular file")
}

func TestFailedUpdateLeavesNothing(t *testing.T) {
	// The temporary file can be written, but the index's name is too long to rename it to.
	source := filepath.Join(t.TempDir(), strings.Repeat("n", 250))
	assert.ErrorIs(t, Update(source, stamp, entry(t, "/a", 1)), syscall.ENAMETOOLONG)
	assert.ErrorContains(t, Update(source, stamp, map[string]*Stats{"/a": nil}), `dataset "/a"`)
	assert.Empty(t, filesBeside(t, source))
}

func TestConcurrentUpdatesAllSurvive(t *testing.T) {
	const writers = 16
	source := newSource(t)
	var group sync.WaitGroup
	for i := range writers {
		add := entry(t, fmt.Sprint("/", i), i)
		group.Go(func() {
			assert.NoError(t, Update(source, stamp, add))
			_, err := Load(source, stamp)
			assert.NoError(t, err)
		})
	}
	group.Wait()
	entries, err := Load(source, stamp)
	require.NoError(t, err)
	assert.Len(t, entries, writers)
}

func BenchmarkLoad(b *testing.B) {
	for _, blockRows := range []int64{1024, 65536} {
		s := &Stats{Type: arrow.INT64, Rows: 20e6, BlockRows: blockRows}
		s.Ints = Bounds[int64]{make([]int64, s.Blocks()), make([]int64, s.Blocks())}
		source := newSource(b)
		require.NoError(b, Update(source, stamp, map[string]*Stats{"/t": s}))
		b.Run(fmt.Sprint(blockRows), func(b *testing.B) {
			for b.Loop() {
				_, err := Load(source, stamp)
				require.NoError(b, err)
			}
		})
	}
}
