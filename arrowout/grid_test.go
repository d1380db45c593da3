package arrowout_test

import (
	"bytes"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
)

var (
	gridSeed  = flag.Uint64("grid-seed", 1, "the seed of the random grids")
	gridCases = flag.Int("grid-cases", 40, "how many random grids to try")
)

type gridCase struct {
	Columns, Names, Rows []string
	Tidy, Flatten        bool
	Where, Deleted       string
	// Chunks are those of the dataset v that hold wanted cells.
	Chunks *int64
}

func parsed(t *testing.T, texts ...string) (columns []arrowout.Column) {
	for _, text := range texts {
		column, err := arrowout.ParseColumn(text)
		require.NoError(t, err)
		columns = append(columns, column)
	}
	return columns
}

func (r result) lines() []string {
	lines := []string{}
	for _, row := range r.rows {
		lines = append(lines, "["+strings.Join(row, ",")+"]")
	}
	return lines
}

func TestGridsSlicesAndListsAgreeWithNumPy(t *testing.T) {
	script, err := filepath.Abs("testdata/grid_cases.py")
	require.NoError(t, err)
	cmd := exec.Command("/usr/bin/python3", script, fmt.Sprint(*gridSeed), fmt.Sprint(*gridCases))
	cmd.Dir = t.TempDir()
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	text, err := os.ReadFile(filepath.Join(cmd.Dir, "cases.json"))
	require.NoError(t, err)
	var cases []gridCase
	require.NoError(t, json.Unmarshal(text, &cases))
	require.Len(t, cases, *gridCases)

	rng := rand.New(rand.NewPCG(*gridSeed, 0))
	for _, c := range cases {
		q := query(filepath.Join(cmd.Dir, "t.h5"), parsed(t, c.Columns...)...)
		q.Tidy, q.Flatten, q.Where, q.Deleted = c.Tidy, c.Flatten, c.Where, c.Deleted
		q.BatchRows, q.Threads, q.Hyperslab = []int{0, 16, 333}[rng.IntN(3)], 1+rng.IntN(3), rng.IntN(4) == 0
		about := fmt.Sprintf("%+v", q)
		r := read(t, q)
		require.Equal(t, c.Names, r.names(), about)
		require.Equal(t, c.Rows, r.lines(), about)
		if v := slices.Index(c.Names, "v"); c.Chunks != nil && v >= 0 && !q.Hyperslab {
			require.Equal(t, *c.Chunks, r.reports[v].BlocksRead, "each wanted chunk once, and no other: "+about)
		}
		count, err := arrowout.Count(context.Background(), q)
		require.NoError(t, err)
		require.EqualValues(t, len(c.Rows), count, about)

		if rng.IntN(2) == 0 {
			q.Limit, q.Encoding = 1+rng.Int64N(count+1), arrowout.Encoding(1+rng.IntN(2))
			require.Equal(t, c.Rows[:min(q.Limit, count)], read(t, q).lines(), about)
			continue
		}
		shards := []string{}
		for k := range 3 {
			q.Shard = arrowout.Shard{Index: k, Count: 3}
			shards = append(shards, read(t, q).lines()...)
		}
		require.Equal(t, c.Rows, shards, about)
	}
}

func TestAVastGridIsPlannedInLittleMemory(t *testing.T) {
	q := query(written(t, `
v = f.create_dataset('v', (10**5, 10**4, 100), 'i2', chunks=(10, 100, 10), compression='gzip', fillvalue=-1)
v[99999, 9999, 7] = 42`), arrowout.Dataset("v"))
	q.Tidy = true
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	for where, want := range map[string]int64{
		"dim_2 = 7": 1e9, "dim_2 IN (1, 50) OR dim_0 < 10": 2e9 + 98e5, "dim_1 != 5 AND dim_2 > 97": 2 * 9999e5,
	} {
		q.Where = where
		count, err := arrowout.Count(context.Background(), q)
		require.NoError(t, err)
		require.Equal(t, want, count, where)
	}
	q.Where, q.Limit = "dim_2 = 7", 2
	require.Equal(t, []string{"[0,0,7,-1]", "[0,1,7,-1]"}, read(t, q).lines())
	q.Where, q.Rows = "dim_2 = 7", &arrowout.Range{Start: 1e11 - 200, End: 1e11}
	require.Equal(t, []string{"[99999,9998,7,-1]", "[99999,9999,7,42]"}, read(t, q).lines())
	runtime.ReadMemStats(&after)
	require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(16<<20))
}

func TestASliceOfContiguousRowsSkipsTheRest(t *testing.T) {
	data, err := os.ReadFile(written(t, "f['m'] = np.arange(40 * 50000, dtype='i4').reshape(40, 50000)"))
	require.NoError(t, err)
	counter := &countingReader{Reader: bytes.NewReader(data)}
	r := read(t, arrowout.Query{
		Sources: []arrowout.Source{arrowout.ReaderAt("m.h5", counter, int64(len(data)))},
		Columns: []arrowout.Column{arrowout.Dataset("m[:,7:9]")},
	})
	require.Equal(t, "[1950007,1950008]", r.rows[39][0])
	require.Less(t, counter.bytes.Load(), int64(len(data)/50))
}

func TestAPixelOfManyFramesIsReadAFewFramesAtATime(t *testing.T) {
	q := query(written(t, "f.create_dataset('frames', (3000, 1024, 1024), 'i4', chunks=(1, 1024, 1024), compression='gzip')"),
		arrowout.Dataset("frames[:,5,7]"))
	steps := 0
	q.Progress = func(int64, float64) { steps++ }
	require.Equal(t, []int64{2048, 952}, read(t, q).sizes)
	require.Greater(t, steps, 100)
}
