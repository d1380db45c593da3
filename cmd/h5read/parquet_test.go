package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// sensors defines columns that tempt a writer to deltas, byte stream split, run lengths and a dictionary.
const sensors = `
import sys, h5py, numpy as np
rng, rows = np.random.default_rng(1), 50_000
columns = {
    "time": np.cumsum(rng.integers(1, 2**34, rows)), "step": np.cumsum(rng.integers(1, 9, rows)).astype("i4"),
    "level": rng.normal(20, 1, rows).astype("f4"), "rare": rng.random(rows) < 0.01,
    "state": np.repeat(rng.integers(0, 9, 50), 1000), "gain": rng.choice(rng.random(200), rows),
}
`

func inSid(t *testing.T, code string, args ...string) string {
	p := newProcess(t, filepath.Join(project, "scripts", "sid.sh"), append([]string{"python3", "-c", code}, args...)...)
	require.NoError(t, p.Run(), "%s", &p.stderr)
	return p.stdout.String()
}

func sizeOf(t *testing.T, path string) float64 {
	info, err := os.Stat(path)
	require.NoError(t, err)
	return float64(info.Size())
}

func TestDefaultParquetSuitsEveryReader(t *testing.T) {
	t.Parallel()
	in := func(name string) string { return filepath.Join(t.TempDir(), name) }
	source, ours, compact, theirs := in("s.h5"), in("ours.parquet"), in("compact.parquet"), in("theirs.parquet")
	newProcess(t, "/usr/bin/python3", "-c", sensors+`with h5py.File(sys.argv[1], "w") as f: f.update(columns)`, source).succeeds(t)
	h5read(t, source, "/", "-o", ours).succeeds(t)
	h5read(t, source, "/", "-o", compact, "--parquet-compact").succeeds(t)

	assert.Equal(t, "h5read version devel\nPLAIN RLE RLE_DICTIONARY\n", inSid(t, sensors+`
import cramjam
# fastparquet looks for gzip when it is imported, and Debian's cramjam has none.
cramjam.gzip = getattr(cramjam, "gzip", cramjam.zstd)
import fastparquet, pyarrow.parquet as pq
with open(sys.argv[1], "rb") as ours:
    for frame in (fastparquet.ParquetFile(ours).to_pandas(), pq.read_table(sys.argv[2])):
        for name, values in columns.items():
            np.testing.assert_array_equal(np.asarray(frame[name], values.dtype), values)
about = pq.read_metadata(sys.argv[1])
print(about.created_by)
print(*sorted({e for i in range(about.num_columns) for e in about.row_group(0).column(i).encodings}))`, ours, compact))

	copying := fmt.Sprintf("COPY (FROM '%s') TO '%s' (COMPRESSION zstd)", ours, theirs)
	newProcess(t, "node", filepath.Join(project, "scripts", "readers", "duckdb.mjs"), copying).succeeds(t)
	assert.Less(t, sizeOf(t, ours), 1.05*sizeOf(t, theirs))
	assert.Less(t, sizeOf(t, compact), 0.9*sizeOf(t, ours))
}

func TestPyarrowReadsRunsThatWereKept(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"kept.arrows", "kept.arrow"} {
		path := filepath.Join(t.TempDir(), name)
		h5read(t, fixture("run.h5"), "timestamp", "--rse", "state_run_starts,state_values",
			"--encode", "keep", "--batch-rows", "4", "--rows", "1:", "-o", path).succeeds(t)
		assert.Equal(t, "True [100, 100, 200, 200, 200, 200, 300, 300, 300]\n", inSid(t, `
import sys, pyarrow as pa
opened = pa.ipc.open_stream if sys.argv[1].endswith("s") else pa.ipc.open_file
table = opened(sys.argv[1]).read_all()
table.validate(full=True)
print(pa.types.is_run_end_encoded(table["state"].type), table["state"].to_pylist())`, path))
	}
}
