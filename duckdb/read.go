package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/duckdb/internal/capi"
	"github.com/h5read/h5read/duckdb/internal/vectors"
)

var scanFunction = capi.TableFunction{
	Name: "h5_scan", Positional: 2, Named: append(namesOf(readOptions), marker), Bind: bindRead,
}

// readTable is a call of h5_scan. It holds no file: each scan opens them anew.
type readTable struct {
	request *request
	// fields are the engine's columns, with runs and codes kept, and columns DuckDB's.
	fields  []arrow.Field
	columns []capi.Field
	// marked is set if the macro's marker comes before the columns.
	marked bool
	rows   int64
}

func bindRead(call capi.Call) (table capi.Table, err error) {
	marked := call.Named[marker].Text == "true"
	if given := call.Positional[1].Items; marked && len(given) > mostColumns && !isAbsent(given[mostColumns]) {
		return table, fmt.Errorf("too many arguments: h5_read takes up to %d columns; give more as a list or a group", mostColumns)
	}
	r, err := newRequest(call, readOptions)
	if err != nil {
		return table, err
	}
	if r.Columns, err = columnsOf(call.Positional[1]); err != nil {
		return table, err
	}
	if len(r.Columns) == 0 && r.Each == "" {
		return table, errors.New("no column is given; h5_tree lists them, and '/' reads the root group as a table")
	}
	r.Columns = append(r.Columns, r.added...)
	t, err := newReadTable(r, marked)
	if err != nil {
		return table, err
	}
	return capi.Table{Columns: t.columns, Rows: t.rows, Scan: guarded(call.Settings, t.scan)}, nil
}

func newReadTable(r *request, marked bool) (*readTable, error) {
	r.Encoding, r.BatchRows = arrowout.Keep, capi.ChunkRows
	schema, err := arrowout.Schema(context.Background(), r.Query)
	if err != nil {
		return nil, err
	}
	t, named := &readTable{request: r, fields: schema.Fields(), marked: marked, rows: estimateRows(r.Query)}, schema.Fields()
	if marked {
		named = slices.Insert(named, 0, arrow.Field{Name: marker, Type: arrow.FixedWidthTypes.Boolean})
	}
	t.columns, err = vectors.Fields(named)
	return t, err
}

// countingTime is how long further files are opened for an estimate of their rows.
const countingTime = 50 * time.Millisecond

// estimateRows counts the rows before any filter, or returns -1. A fault is left for the scan to meet.
func estimateRows(q arrowout.Query) int64 {
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	estimate, began := int64(-1), time.Now()
	q.Where, q.Deleted = "", ""
	q.Progress = func(rows int64, done float64) {
		if done > 0 {
			estimate = int64(min(float64(rows)/done, 1<<62))
		}
		if done > 0 && done < 1 && time.Since(began) > countingTime {
			cancel()
		}
	}
	if rows, err := arrowout.Count(ctx, q); err == nil {
		return rows
	}
	return estimate
}

const (
	// From manyRows on, a table is worth sharing among DuckDB's threads.
	manyRows = 1 << 20
	// batchBytes is what a thread then takes at a time.
	batchBytes = 1 << 20
)

func (t *readTable) scan(places []int) *scan {
	q := t.request.Query
	q.Warn, q.Select, q.Encoding = warnings.print, nil, arrowout.Expand
	q.Allocator = arrowout.ReusingAllocator()
	if t.request.explain {
		q.Explain = explain
	}
	s, filtered := &scan{}, q.Where != "" || q.Deleted != ""
	var fields []arrow.Field
	for _, place := range places {
		column := t.columns[place]
		if t.marked {
			place--
		}
		if place < 0 {
			s.outputs, s.impatient = append(s.outputs, scanOutput{Field: column, place: -1}), filtered
			continue
		}
		field := t.fields[place]
		at := slices.Index(q.Select, field.Name)
		if at < 0 {
			at, q.Select, fields = len(fields), append(q.Select, field.Name), append(fields, field)
		}
		s.outputs = append(s.outputs, scanOutput{column, at, field.Type.ID() == arrow.RUN_END_ENCODED})
		if gainsByEncoding(field.Type) {
			q.Encoding = arrowout.Keep
		}
	}
	if t.rows >= manyRows {
		s.threads = cmp.Or(q.Threads, runtime.NumCPU())
		// Under a filter a large batch could be long in coming, and a LIMIT need little of it.
		if !filtered {
			q.BatchRows *= int(max(batchBytes/capi.ChunkRows/max(vectors.RowBytes(fields), 8), 1))
		}
	}
	if len(fields) == 0 {
		return s.start(func(ctx context.Context, emit emitter) error { return emitCounts(ctx, q, emit) })
	}
	return s.start(func(ctx context.Context, emit emitter) error {
		reader, err := arrowout.Open(ctx, q)
		if err != nil {
			return err
		}
		return emitRecords(reader, fields, emit)
	})
}

// gainsByEncoding reports whether a column is better left as runs or codes.
// Numbers are expanded faster than DuckDB could follow a pointer to each.
func gainsByEncoding(t arrow.DataType) bool {
	values := plainType(t)
	return values != t && !arrow.IsPrimitive(values.ID())
}

// plainType returns the type of the values of runs or codes.
func plainType(t arrow.DataType) arrow.DataType {
	switch t := t.(type) {
	case *arrow.RunEndEncodedType:
		return plainType(t.Encoded())
	case *arrow.DictionaryType:
		return plainType(t.ValueType)
	}
	return t
}

// emitCounts gives rows without columns as they are counted, so that a LIMIT can stop it.
func emitCounts(ctx context.Context, q arrowout.Query, emit emitter) error {
	var emitted int64
	q.Progress = func(rows int64, _ float64) {
		emit(batch{rows: rows - emitted})
		emitted = rows
	}
	rows, err := arrowout.Count(ctx, q)
	if err == nil {
		q.Progress(rows, 1)
	}
	return err
}
