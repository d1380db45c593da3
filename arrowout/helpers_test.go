package arrowout_test

import (
	"bytes"
	"context"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/write"
)

func fixture(name string) string { return filepath.Join("..", "testdata", name) }

func query(file string, columns ...arrowout.Column) arrowout.Query {
	return arrowout.Query{Files: []string{file}, Columns: columns}
}

// dirty hands out memory full of junk and spoils what comes back, so that
// unwritten bytes and use after release show as wrong values.
type dirty struct{ memory.GoAllocator }

func (d *dirty) Allocate(size int) []byte { return spoil(d.GoAllocator.Allocate(size)) }
func (*dirty) Free(b []byte)              { spoil(b) }

func spoil(b []byte) []byte {
	for n := copy(b, "\xa5"); n < len(b); n *= 2 {
		copy(b[n:], b[:n])
	}
	return b
}

// watch gives the query a checked allocator, and returns a check that it and
// libhdf5's handles are back at zero.
func watch(t *testing.T, q *arrowout.Query) func() {
	checked := memory.NewCheckedAllocator(&dirty{})
	q.Allocator = checked
	return func() {
		t.Helper()
		checked.AssertSize(t, 0)
		require.Zero(t, h5.OpenHandles())
	}
}

// result is a whole scan, with each value as JSON.
type result struct {
	schema   *arrow.Schema
	rows     [][]string
	sizes    []int64
	warnings []string
	reports  []arrowout.ColumnReport
	err      error
}

// try scans a query. It looks at the records only after the reader is gone.
func try(t *testing.T, q arrowout.Query) (r result) {
	t.Helper()
	defer watch(t, &q)()
	q.Warn = func(message string) { r.warnings = append(r.warnings, message) }
	q.Explain = func(reports []arrowout.ColumnReport) { r.reports = reports }
	reader, err := arrowout.Open(context.Background(), q)
	if err != nil {
		r.err = err
		return r
	}
	var records []arrow.Record
	for reader.Next() {
		reader.Record().Retain()
		records = append(records, reader.Record())
	}
	r.schema, r.err = reader.Schema(), reader.Err()
	reader.Release()
	for _, record := range records {
		r.sizes = append(r.sizes, record.NumRows())
		for row := range int(record.NumRows()) {
			cells := make([]string, record.NumCols())
			for i, column := range record.Columns() {
				cells[i] = string(write.AppendJSON(nil, column, row))
			}
			r.rows = append(r.rows, cells)
		}
		record.Release()
	}
	return r
}

func read(t *testing.T, q arrowout.Query) result {
	t.Helper()
	r := try(t, q)
	require.NoError(t, r.err)
	return r
}

func (r result) column(i int) (cells []string) {
	for _, row := range r.rows {
		cells = append(cells, row[i])
	}
	return cells
}

func (r result) names() (names []string) {
	for _, field := range r.schema.Fields() {
		names = append(names, field.Name)
	}
	return names
}

// h5py runs Python in a new folder, which it returns. f is the file t.h5 there.
func h5py(t *testing.T, code string, stdin ...byte) string {
	t.Helper()
	cmd := exec.Command("/usr/bin/python3", "-c",
		"import h5py, json, sys, numpy as np\nf = h5py.File('t.h5', 'w')\n"+code+"\nf.close()")
	cmd.Dir, cmd.Stdin = t.TempDir(), bytes.NewReader(stdin)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "this test needs Debian's python3-h5py and python3-tables\n%s", output)
	return cmd.Dir
}

func written(t *testing.T, code string) string { return filepath.Join(h5py(t, code), "t.h5") }
