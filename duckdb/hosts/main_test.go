package hosts

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	// version is set by the build: the DuckDB that it meant to link.
	version string
	// checkout is the main module's root.
	checkout, extension, command string
)

// The tests run in a folder with the files of make_files.py, and a link to testdata.
func TestMain(m *testing.M) {
	flag.Parse()
	var err error
	if checkout, err = filepath.Abs("../.."); err != nil {
		log.Fatal(err)
	}
	extension, command = filepath.Join(checkout, "build/h5read.duckdb_extension"), filepath.Join(checkout, "bin/h5read")
	folder, err := os.MkdirTemp("", "h5read-sql-")
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(folder) }()
	if output, err := exec.Command("/usr/bin/python3", "testdata/make_files.py", folder).CombinedOutput(); err != nil {
		log.Fatalf("%v: %s", err, output)
	}
	if err := os.Chdir(folder); err != nil {
		log.Fatal(err)
	}
	if err := os.Symlink(filepath.Join(checkout, "testdata"), "testdata"); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("DuckDB %s: exit status %d\n", version, m.Run())
}

// session is one connection.
type session struct {
	t  *testing.T
	db *sql.DB
	*sql.Conn
}

// open connects to a database, without the extension. settings are as in a URL's query.
func open(t *testing.T, path string, settings ...string) session {
	settings = append(settings, "allow_unsigned_extensions=true", "autoinstall_known_extensions=false")
	db, err := sql.Open("duckdb", path+"?"+strings.Join(settings, "&"))
	require.NoError(t, err)
	t.Cleanup(func() { _ = db.Close() })
	return session{t: t, db: db}.another()
}

func (s session) another() session {
	conn, err := s.db.Conn(context.Background())
	require.NoError(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	return session{s.t, s.db, conn}
}

func (s session) close() {
	require.NoError(s.t, s.Close())
	require.NoError(s.t, s.db.Close())
}

func (s session) load() session {
	s.run("LOAD '" + extension + "'")
	return s
}

func loaded(t *testing.T) session { return open(t, "", "threads=4").load() }

func (s session) run(statement string) {
	s.t.Helper()
	_, err := s.ExecContext(s.t.Context(), statement)
	require.NoError(s.t, err, statement)
}

func (s session) table(query string, arguments ...any) (names []string, table [][]any, err error) {
	rows, err := s.QueryContext(s.t.Context(), query, arguments...)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = rows.Close() }()
	if names, err = rows.Columns(); err != nil {
		return nil, nil, err
	}
	for rows.Next() {
		row, targets := make([]any, len(names)), make([]any, len(names))
		for i := range row {
			targets[i] = &row[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return nil, nil, err
		}
		table = append(table, row)
	}
	return names, table, rows.Err()
}

// text gives the rows of a query as "1 a; 2 b".
func (s session) text(query string, arguments ...any) string {
	s.t.Helper()
	_, table, err := s.table(query, arguments...)
	require.NoError(s.t, err, query)
	var lines []string
	for _, row := range table {
		lines = append(lines, strings.TrimSuffix(fmt.Sprintln(row...), "\n"))
	}
	return strings.Join(lines, "; ")
}

// gives checks the rows of a query, as DuckDB spells their values.
func (s session) gives(query, want string) {
	s.t.Helper()
	assert.Equal(s.t, want, s.text("SELECT coalesce(COLUMNS(*)::VARCHAR, 'NULL') FROM ("+query+")"), query)
}

func (s session) names(query string) string {
	s.t.Helper()
	return strings.ReplaceAll(s.text("SELECT column_name FROM (DESCRIBE "+query+")"), "; ", ",")
}

// fails checks that a query is an error with these phrases, and that the connection lives on.
func (s session) fails(query string, phrases ...string) {
	s.t.Helper()
	_, _, err := s.table(query)
	for _, phrase := range phrases {
		assert.ErrorContains(s.t, err, phrase, query)
	}
	s.gives("SELECT 1", "1")
}

// stderrOf returns what the process writes to standard error meanwhile.
func stderrOf(t *testing.T, work func()) string {
	file, err := os.Create(filepath.Join(t.TempDir(), "stderr"))
	require.NoError(t, err)
	original, err := syscall.Dup(2)
	require.NoError(t, err)
	require.NoError(t, syscall.Dup3(int(file.Fd()), 2, 0))
	defer func() {
		assert.NoError(t, syscall.Dup3(original, 2, 0))
		assert.NoError(t, syscall.Close(original))
		assert.NoError(t, file.Close())
	}()
	work()
	written, err := os.ReadFile(file.Name())
	require.NoError(t, err)
	return string(written)
}

func TestVersion(t *testing.T) {
	assert.Regexp(t, `^v`+version+`\.\d`, loaded(t).text("SELECT version()"))
}
