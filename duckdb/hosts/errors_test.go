package hosts

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestErrors(t *testing.T) {
	s := loaded(t)
	for arguments, phrases := range map[string][]string{
		"'kinds.h5', 'mask', h5_rse('falling', 'codes')":            {"h5read: kinds.h5", "falling"},
		"'kinds.h5', 'mask', h5_rse('late_starts', 'codes')":        {"lenient := true"},
		"'kinds.h5', h5_rse('starts', 'codes')":                     {"regular column"},
		"'kinds.h5', 'masks'":                                       {"kinds.h5", "masks", "did you mean"},
		"'absent.h5', 'x'":                                          {"absent.h5"},
		"'absent*.h5', 'x'":                                         {"absent*.h5"},
		"'testdata/README.md', 'x'":                                 {"not an HDF5 file"},
		"['x_two.h5', 'x_floats.h5'], 'x'":                          {"x_floats.h5", "float64", "int64"},
		"'damaged.h5', 'bad'":                                       {"damaged.h5", "bad", "checksum"},
		"'large.h5', 'eons'":                                        {"eons", "beyond DuckDB's range"},
		"NULL, 'x'":                                                 {"the files: expected text, not NULL"},
		"['x_two.h5', NULL], 'x'":                                   {"the files: expected text, not NULL"},
		"[], 'x'":                                                   {"no files"},
		"7, 'x'":                                                    {"the files: expected text, not 7"},
		"'x_two.h5'":                                                {"no column is given"},
		"'x_two.h5', 'x', NULL":                                     {"column 2: expected a path", "not NULL"},
		"'x_two.h5', 'x', 42":                                       {"column 2: expected a path", "not 42"},
		"'x_two.h5', 'x', predicate = 'x > 1'":                      {"column 2", "takes := and not ="},
		"'x_two.h5', ''":                                            {"column 1: expected a path", "not ''"},
		"'x_two.h5', {'a': 'x'}":                                    {"column 1: expected a path", "not a struct"},
		"'x_two.h5', {'encoding': 'rse', 'starts': 'x'}":            {`no member "starts"`},
		"'x_two.h5', {'encoding': 'rse', 'run_starts': 1}":          {"run_starts: expected text, not 1"},
		"'x_two.h5', {'encoding': 'zip', 'values': 'x'}":            {`unknown encoding "zip"`},
		"'x_two.h5', h5_encoded('zip', 'x', 'x')":                   {`unknown encoding "zip"`},
		"'x_two.h5', h5_encoded('rse', 'x', 'x', 'sloppy')":         {`unknown option "sloppy"`},
		"'x_two.h5', h5_rse('x', NULL)":                             {"h5_rse: argument 2: expected text, not NULL"},
		"'x_two.h5', h5_rse(1, 2)":                                  {"h5_rse"},
		"'x_two.h5', h5_rse('a', 'b', 'c')":                         {"h5_rse"},
		"'x_two.h5', h5_alias(NULL, 'x')":                           {"h5_alias: the name: expected text, not NULL"},
		"'x_two.h5', h5_alias('a', 1)":                              {"h5_alias: the column: expected a path"},
		"'x_two.h5', h5_alias('a', 'x'), h5_alias('a', h5_index())": {`two columns are named "a"`},
		"'kinds.h5', " + manyColumns(65):                            {"too many arguments", "64"},
		"'kinds.h5', " + manyColumns(70):                            {"too many arguments", "64"},
		"'kinds.h5', " + manyColumns(200):                           {"h5_read"},
		"'x_two.h5', 'x', predicate := NULL":                        {"predicate: expected text, not NULL"},
		"'x_two.h5', 'x', predicate := 'x >'":                       {"h5read: predicate: "},
		"'x_two.h5', 'x', predicate := 'y > 1'":                     {"x_two.h5", "predicate: "},
		"'x_two.h5', 'x', swmr := 'yes'":                            {"swmr: expected true or false, not 'yes'"},
		"'x_two.h5', 'x', filename := 1":                            {"filename: expected true, false or a name"},
		"'x_two.h5', 'x', rows := 5":                                {"rows: expected A:B"},
		"'x_two.h5', 'x', threads := 0":                             {"threads: expected a whole number, 1 or more"},
		"'x_two.h5', 'x', missing := 'x'":                           {"missing: expected {'column': 'mask'}"},
		"'x_two.h5', 'x', sloppy := true":                           {"h5_read"},
	} {
		s.fails("FROM h5_read("+arguments+")", phrases...)
	}
	s.fails("SELECT sum(n) FROM h5_read(['large.h5', 'absent.h5'], 'n')", "absent.h5")
	s.fails("SELECT count(*) FROM h5_read(['x_two.h5', 'absent.h5'], 'x')", "absent.h5")
	s.fails("FROM h5_tree(['x_two.h5', 'absent.h5'])", "absent.h5")
	s.fails("FROM h5_tree(NULL)", "not NULL")
	s.fails("FROM h5_attributes('x_two.h5', path := 'y')", "x_two.h5", "y")
}

func TestAnInterruptStopsTheScan(t *testing.T) {
	s := loaded(t)
	// Each would take hours, so there is no time to assert.
	for _, query := range []string{
		"SELECT sum(endless) FROM h5_read('large.h5', 'endless')",
		"SELECT count(*) FROM h5_read('large.h5', 'endless')",
		"FROM h5_read('large.h5', 'endless', predicate := 'endless = 1')",
		"SELECT count(*) FROM h5_read('large.h5', 'endless', predicate := 'endless = 1')",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 150*time.Millisecond)
		_, err := s.ExecContext(ctx, query)
		cancel()
		assert.ErrorIs(t, err, context.DeadlineExceeded, query)
		s.gives("SELECT 1", "1")
		assert.Empty(t, openFiles(t), query)
	}
}

// The rows that let DuckDB look for an interrupt must never show.
func TestASlowFilterAddsNoRows(t *testing.T) {
	const table = "h5_read('large.h5', 'endless', h5_index(), rows := ':30000000', predicate := 'endless = 1 OR index = 29999999')"
	s := loaded(t)
	s.gives("FROM "+table, "0 29999999")
	s.gives("SELECT count(*) FROM "+table, "1")
}

func TestWarningsComeOnceAQuery(t *testing.T) {
	s := loaded(t)
	const utc, warning = "h5_read('kinds.h5', 'utc')", `h5read: warning: kinds.h5: .*decode := true.*\n`
	s.run("PREPARE again AS FROM " + utc)
	for query, want := range map[string]string{
		"FROM " + utc: warning,
		"FROM " + utc + " JOIN " + utc + " b USING (utc)":  warning,
		"EXECUTE again; EXECUTE again":                     warning + warning,
		"FROM h5_read('kinds.h5', 'utc', decode := false)": "",
		"FROM h5_read('kinds.h5', 'mask', 'longer')":       `h5read: warning: kinds.h5: .*longer.*\n`,
		"FROM h5_read('kinds.h5', 'span_ns')":              `h5read: warning: span_ns: .*nanoseconds are cut off\n`,
	} {
		s.run("FROM h5_read('x_two.h5', 'x')")
		assert.Regexp(t, "^"+want+"$", stderrOf(t, func() { s.run(query) }), query)
	}
}
