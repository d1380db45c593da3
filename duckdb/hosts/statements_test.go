package hosts

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestViewsJoinsAndParameters(t *testing.T) {
	s := loaded(t)
	s.run("CREATE VIEW run AS FROM " + mainTable)
	s.gives("SELECT count(*), sum(a.timestamp * b.state) FROM run a JOIN "+mainTable+" b USING (state)", "34 36900")
	s.gives("SELECT count(*) FROM h5_read('large.h5', 'n') JOIN h5_read('damaged.h5', 'good') ON n = 10 * good", "150000")
	assert.Equal(t, "20", s.text("FROM h5_read(?, ?, predicate := ?)", "x_two.h5", "x", "x > 10"))
	s.run("PREPARE pair AS SELECT sum(COLUMNS(*)) FROM h5_read($1, 'mask', h5_rse('starts', $2))")
	assert.Equal(t, "1 1", s.text("EXECUTE pair('kinds.h5', 'codes')"))
	assert.Equal(t, "1 5", s.text("EXECUTE pair('kinds.h5', 'ends')"))
}

func TestAFileIsReplacedBetweenRuns(t *testing.T) {
	s, path := loaded(t), filepath.Join(t.TempDir(), "x.h5")
	replace := func(with string) {
		content, err := os.ReadFile(with)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(path+".new", content, 0o644))
		require.NoError(t, os.Rename(path+".new", path))
	}
	replace("x_two.h5")
	s.run("PREPARE total AS SELECT sum(x) FROM h5_read('" + path + "', 'x')")
	s.run("PREPARE tally AS SELECT count(*) FROM h5_read('" + path + "', 'x')")
	assert.Equal(t, "30 2", s.text("EXECUTE total")+" "+s.text("EXECUTE tally"))
	assert.Empty(t, openFiles(t))
	replace("x_three.h5")
	assert.Equal(t, "6 3", s.text("EXECUTE total")+" "+s.text("EXECUTE tally"))

	// DuckDB may bind a statement again, and else its types are settled.
	replace("x_floats.h5")
	if _, rows, err := s.table("EXECUTE total"); err == nil {
		assert.Equal(t, [][]any{{0.5}}, rows)
	} else {
		assert.ErrorContains(t, err, `"x" is float64, but was int64 when the statement was prepared`)
	}
	replace("kinds.h5")
	s.fails("EXECUTE total", path)
}

func TestSeveralConnectionsAndDatabases(t *testing.T) {
	first := loaded(t)
	var all sync.WaitGroup
	for _, s := range []session{first, first.another(), first.another(), loaded(t)} {
		all.Go(func() {
			for range 5 {
				s.gives("SELECT sum(n) FROM h5_read('large.h5', 'n')", "1124999250000")
				s.fails("FROM h5_read('damaged.h5', 'ruined')", "checksum")
			}
		})
	}
	all.Wait()
}

func TestExternalAccessIsHonoured(t *testing.T) {
	s := loaded(t)
	tables := []string{"h5_read('x_two.h5', 'x')", "h5_scan('x_two.h5', row('x'))", "h5_tree('x_*.h5')", "h5_attributes('x_two.h5')"}
	for i, table := range tables {
		s.run("PREPARE p" + strconv.Itoa(i) + " AS SELECT count(*) FROM " + table)
	}
	s.another().run("SET enable_external_access = false")
	for i, table := range tables {
		s.fails("DESCRIBE FROM "+table, "enable_external_access")
		s.fails("EXECUTE p"+strconv.Itoa(i), "enable_external_access")
	}
	// Not even whether a file exists is told.
	s.fails("FROM h5_read('absent*.h5', 'x')", "enable_external_access")
}

func TestTheMacroInAStoredDatabase(t *testing.T) {
	const sum = "SELECT sum(x) FROM h5_read('x_two.h5', 'x')"
	path := filepath.Join(t.TempDir(), "stored.duckdb")
	with := func(setting, warning string, work func(session)) {
		t.Helper()
		s := open(t, path, setting)
		assert.Regexp(t, "^"+warning+"$", stderrOf(t, func() { s.load() }))
		work(s)
		s.close()
	}
	const writable, readOnly = "access_mode=read_write", "access_mode=read_only"
	open(t, path).close()
	with(readOnly, "h5read: warning: h5_read is not defined.*read-only.*h5_scan.*\n", func(s session) {
		s.gives("SELECT sum(x) FROM h5_scan('x_two.h5', row('x'))", "30")
	})
	with(writable, "", func(s session) { s.run("CREATE VIEW total AS " + sum) })
	with(readOnly, "", func(s session) { s.gives("FROM total", "30") })
	with(writable, "", func(s session) {
		s.gives(sum, "30")
		s.run("CREATE OR REPLACE MACRO h5_read(a, b) AS TABLE SELECT 1 AS x")
		s.run("COMMENT ON MACRO TABLE h5_read IS 'Defined by LOAD h5read (of another version)'")
	})
	with(writable, "", func(s session) {
		s.gives(sum, "30")
		s.run("CREATE OR REPLACE MACRO h5_read(a, b) AS TABLE SELECT 7 AS x")
	})
	with(writable, "h5read: warning: .*has a macro of that name.*\n", func(s session) { s.gives(sum, "7") })
	assert.Empty(t, openFiles(t), "the extension keeps the database open")
}

// openFiles returns the HDF5 files and databases that the process has open.
func openFiles(t *testing.T) (paths []string) {
	descriptors, err := filepath.Glob("/proc/self/fd/*")
	require.NoError(t, err)
	require.NotEmpty(t, descriptors)
	for _, descriptor := range descriptors {
		if path, _ := os.Readlink(descriptor); strings.Contains(path, ".h5") || strings.Contains(path, ".duckdb") {
			paths = append(paths, path)
		}
	}
	return paths
}

func processStatus(t *testing.T, name string) int {
	debug.FreeOSMemory()
	status, err := os.ReadFile("/proc/self/status")
	require.NoError(t, err)
	_, rest, _ := strings.Cut(string(status), name+":")
	n, err := strconv.Atoi(strings.Fields(rest)[0])
	require.NoError(t, err)
	return n
}

func TestTenThousandQueriesLeakNothing(t *testing.T) {
	// Every ten seconds the kernel would make huge pages of heaps that earlier tests left sparse, which looks like growth.
	const disableHugePages = 41 // PR_SET_THP_DISABLE
	_, _, errno := syscall.Syscall6(syscall.SYS_PRCTL, disableHugePages, 1, 0, 0, 0, 0)
	require.Zero(t, errno)
	s := open(t, "", "threads=2").load()
	// h5_scan spares DuckDB the expanding of the macro, which would take most of the time.
	queries := []struct {
		text  string
		fails bool
	}{
		{"FROM h5_scan('testdata/run.h5', row('timestamp', h5_rse('state_run_starts', 'state_values')))", false},
		{"FROM h5_scan('damaged.h5', 'good', rows := ':50000') LIMIT 1", false},
		{"FROM h5_scan('kinds.h5', row('colours', h5_rse('starts', 'text')), predicate := 'text > ''a''')", false},
		{"FROM h5_tree('x_two.h5')", false},
		{"FROM h5_scan('x_two.h5', 'absent')", true},
		{"FROM h5_scan('damaged.h5', 'bad', rows := '289000:')", true},
		{"FROM h5_scan('kinds.h5', row('mask', h5_rse('falling', 'codes')))", true},
		{"FROM h5_scan('x_two.h5', h5_rse('x', NULL))", true},
	}
	var kilobytes, threads []int
	for i := range 10_000 {
		query := queries[i%len(queries)]
		_, err := s.ExecContext(t.Context(), query.text)
		require.Equal(t, query.fails, err != nil, "%s: %v", query.text, err)
		if i >= 1000 && i%200 == 0 {
			kilobytes, threads = append(kilobytes, processStatus(t, "RssAnon")), append(threads, processStatus(t, "Threads"))
		}
	}
	// Memory jumps now and then, but a leak would raise it in every thousand queries. A goroutine takes 8 kB.
	var rises []int
	for i, later := range kilobytes[5:] {
		rises = append(rises, later-kilobytes[i])
	}
	slices.Sort(rises)
	t.Log("kilobytes:", kilobytes)
	assert.Less(t, rises[len(rises)/2], 1000)
	assert.Less(t, slices.Max(threads), threads[0]+10)
	s.gives("SELECT 1", "1")
	assert.Empty(t, openFiles(t))
}

// Python gets DuckDB 1.5.6 from the library in the Node package.
func TestBesideH5py(t *testing.T) {
	libraries, err := filepath.Glob(filepath.Join(checkout, "scripts/readers/node_modules/@duckdb/*/libduckdb.so"))
	require.NoError(t, err)
	require.NotEmpty(t, libraries, "run make readers")
	for _, first := range []string{"h5py", "duckdb"} {
		python := exec.Command("/usr/bin/python3", filepath.Join(checkout, "duckdb/hosts/testdata/beside_h5py.py"),
			libraries[0], extension, "testdata/filters.h5", first)
		python.Env = append(os.Environ(), "HDF5_PLUGIN_PATH="+t.TempDir())
		output, err := python.CombinedOutput()
		assert.NoError(t, err)
		assert.Equal(t, `lzf differs in 0
zstd differs in 0
same error printer True
zstd left behind False
compressed True
[one, two]
[[1, 2]]
b'two' [1 2] 7000
Invalid Input Error: h5read: the extension cannot run in a process that was forked after LOAD; start workers by spawning, or LOAD only in them
parent 30
`, strings.Replace(string(output), "Binder", "Invalid Input", 1), first)
	}
}
