package main

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/duckdb/internal/capi"
	"github.com/h5read/h5read/output"
)

// scan hands DuckDB's threads the batches that a goroutine of its own reads.
type scan struct {
	// outputs are the vectors of a chunk.
	outputs []scanOutput
	// impatient is set if rows whose marker is false are dropped.
	impatient bool
	threads   int

	cancel  context.CancelFunc
	batches chan batch
	// err is set before batches is closed.
	err error
}

// scanOutput is the column at a place in the records, or with a negative place the marker.
type scanOutput struct {
	capi.Field
	place int
	// runs is set if the column is a run pair.
	runs bool
}

// batch is a retained record, or where no column is wanted just a number of rows.
type batch struct {
	record arrow.Record
	rows   int64
}

func (b batch) release() {
	if b.record != nil {
		b.record.Release()
	}
}

// emitter takes a batch over. It waits until DuckDB has room, or the scan is closed.
type emitter func(batch)

// guarded adds what holds for every run of a statement, and not only when it is prepared.
func guarded(settings capi.Settings, start func(places []int) *scan) func([]int) (capi.Scan, error) {
	warnings.begin()
	var ran atomic.Bool
	return func(places []int) (capi.Scan, error) {
		if err := checkAccess(settings); err != nil {
			return nil, err
		}
		if ran.Swap(true) {
			warnings.begin()
		}
		return start(places), nil
	}
}

func (s *scan) start(produce func(context.Context, emitter) error) *scan {
	ctx, cancel := context.WithCancel(context.Background())
	s.cancel, s.batches = cancel, make(chan batch, s.Threads())
	go func() {
		defer close(s.batches)
		defer func() {
			if cause := recover(); cause != nil {
				s.err = fmt.Errorf("internal error: %v", cause)
			}
		}()
		s.err = produce(ctx, func(b batch) { s.batches <- b })
	}()
	return s
}

// emitRecords takes a reader over, whose columns must still be those that the statement was bound to.
func emitRecords(reader array.RecordReader, bound []arrow.Field, emit emitter) error {
	defer reader.Release()
	for i, field := range bound {
		now := reader.Schema().FieldIndices(field.Name)
		if len(now) != 1 || now[0] != i {
			return fmt.Errorf("the column %q was there when the statement was prepared, and is no longer; prepare it again", field.Name)
		}
		if is, was := plainType(reader.Schema().Field(i).Type), plainType(field.Type); !arrow.TypeEqual(is, was) {
			return fmt.Errorf("the column %q is %s, but was %s when the statement was prepared; prepare it again",
				field.Name, output.TypeName(is), output.TypeName(was))
		}
	}
	for reader.Next() {
		record := reader.Record()
		record.Retain()
		emit(batch{record, record.NumRows()})
	}
	return reader.Err()
}

// Threads implements capi.Scan.
func (s *scan) Threads() int { return max(s.threads, 1) }

// Close implements capi.Scan. The files are closed when it returns.
func (s *scan) Close() {
	s.cancel()
	for b := range s.batches {
		b.release()
	}
}
