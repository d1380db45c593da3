package hosts

import (
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestOptions(t *testing.T) {
	s := loaded(t)
	for arguments, want := range map[string]string{
		"'codes', rows := '1:'":                                         "-1; 0",
		"'codes', shard := '0/1'":                                       "2; -1; 0",
		`'codes', "limit" := 1`:                                         "2",
		`'codes', "limit" := 0, rows := '1:'`:                           "",
		"'codes', deleted := 'mask'":                                    "2; 0",
		"'codes', missing := MAP {'codes': 'mask'}":                     "2; NULL; 0",
		`'codes', 'mask', "select" := ['mask', 'codes']`:                "0 2; 1 -1; 0 0",
		`'codes', 'mask', "select" := 'mask', predicate := 'codes < 0'`: "1",
		"'first', filename := false, lenient := false":                  "10",
		"'first', threads := 1, hyperslab := true":                      "10",
		"'first', no_lock := true, max_memory := 4096":                  "10",
		"'matrix', flatten := true, rows := ':1'":                       "0 1 2 3 4 5",
		"'matrix', tidy := true, predicate := 'matrix = 5'":             "0 1 2 5",
		`'x', each := 'bank*', "group" := true`:                         "1 /bank1; 10 /bank1; 2 /bank2; 20 /bank2",
		"each := 'bank*'":                                               "1; 10; 2; 20",
	} {
		s.gives("FROM h5_read('kinds.h5', "+arguments+")", want)
	}
	s.gives("SELECT min(n), count(*) FROM h5_read('large.h5', 'n', shard := '1/3')", "500000 500000")
	const outside = "SELECT count(*) > 0 FROM h5_read('testdata/links/inside/source.h5', 'external/outside'"
	s.fails(outside+")", "allow_external := true")
	s.gives(outside+", allow_external := true)", "true")
	s.fails("FROM h5_read('large.h5', 'n', h5_rse('short_starts', 'short_numbers'), max_memory := '1MiB')", "max_memory")
	// These are refused before anything is dialled.
	s.fails("FROM h5_tree('sftp://127.0.0.1:1/x', known_hosts := 'no_hosts')", "no_hosts")
}

func TestAFileThatIsBeingWritten(t *testing.T) {
	writer := exec.CommandContext(t.Context(), "/usr/bin/python3", "-uc", `
import h5py, sys
f = h5py.File("growing.h5", "w", libver="latest")
f.create_dataset("x", data=[1, 2], maxshape=(None,))
f.swmr_mode = True
print("ready")
sys.stdin.read()`)
	stdin, err := writer.StdinPipe()
	require.NoError(t, err)
	stdout, err := writer.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, writer.Start())
	_, err = stdout.Read(make([]byte, 1))
	require.NoError(t, err)
	s := loaded(t)
	s.fails("FROM h5_read('growing.h5', 'x')", "swmr := true")
	s.gives("FROM h5_read('growing.h5', 'x', swmr := true)", "1; 2")
	require.NoError(t, stdin.Close())
	require.NoError(t, writer.Wait())
}

// A new flag fails this test until SQL has it too.
func TestEveryReadingFlagHasItsParameter(t *testing.T) {
	s := loaded(t)
	elsewhere := []string{
		"rse", "rle", "ree", "delta", "dict", "list", "row_number", // functions
		"count", "schema", // count(*) and DESCRIBE
		"format", "output", "compression", "parquet_compact", "raw_text", "encode", "batch_rows", "quiet", "help", "version",
	}
	for function, arguments := range map[string][]string{"h5_read": {"--help"}, "h5_tree": {"ls", "--help"}, "h5_attributes": {"attrs", "--help"}} {
		help, err := exec.Command(command, arguments...).Output()
		require.NoError(t, err)
		flags := regexp.MustCompile(`(?m)^ +(?:-\w, )?--([a-z-]+)`).FindAllStringSubmatch(string(help), -1)
		require.Greater(t, len(flags), 5)
		parameters := strings.Split(s.text("SELECT unnest(parameters) FROM duckdb_functions() WHERE function_name = ?", function), "; ")
		for _, flag := range flags {
			if name := strings.NewReplacer("-", "_", "where", "predicate").Replace(flag[1]); !slices.Contains(elsewhere, name) {
				assert.Contains(t, parameters, name, function)
			}
		}
	}
}
