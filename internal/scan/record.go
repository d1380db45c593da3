package scan

import (
	"fmt"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
)

// record is an arrow.Record that takes its columns over. Arrow's own copies and
// retains them, and compares their types by reflection, which is a tenth of the
// work of a scan that only copies.
type record struct {
	users   atomic.Int64
	schema  *arrow.Schema
	columns []arrow.Array
	rows    int64
}

func newRecord(schema *arrow.Schema, columns []arrow.Array, rows int64) *record {
	r := &record{schema: schema, columns: columns, rows: rows}
	r.users.Store(1)
	return r
}

func (r *record) Retain() { r.users.Add(1) }

func (r *record) Release() {
	if r.users.Add(-1) == 0 {
		releaseAll(r.columns)
		r.columns = nil
	}
}

func (r *record) Schema() *arrow.Schema    { return r.schema }
func (r *record) NumRows() int64           { return r.rows }
func (r *record) NumCols() int64           { return int64(len(r.columns)) }
func (r *record) Columns() []arrow.Array   { return r.columns }
func (r *record) Column(i int) arrow.Array { return r.columns[i] }
func (r *record) ColumnName(i int) string  { return r.schema.Field(i).Name }

// standard returns Arrow's own record of the columns, for all that is seldom asked.
func (r *record) standard() arrow.Record { return array.NewRecord(r.schema, r.columns, r.rows) }

func (r *record) SetColumn(i int, column arrow.Array) (arrow.Record, error) {
	s := r.standard()
	defer s.Release()
	return s.SetColumn(i, column)
}

func (r *record) NewSlice(from, to int64) arrow.Record {
	s := r.standard()
	defer s.Release()
	return s.NewSlice(from, to)
}

func (r *record) MarshalJSON() ([]byte, error) {
	s := r.standard()
	defer s.Release()
	return s.MarshalJSON()
}

func (r *record) String() string {
	s := r.standard()
	defer s.Release()
	return fmt.Sprint(s)
}
