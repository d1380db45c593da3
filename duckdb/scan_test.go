package main

import (
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/duckdb/internal/capi"
	"github.com/h5read/h5read/h5"
)

// The tests in hosts/ cannot count the goroutines or handles inside a loaded extension.
func TestAClosedScanLeavesNothing(t *testing.T) {
	table, err := newReadTable(&request{Query: arrowout.Query{
		Files:   []string{"../testdata/runs.h5", "../testdata/runs.h5", "../testdata/run.h5"},
		Columns: []arrowout.Column{arrowout.Dataset("edges/timestamp")},
	}}, true)
	require.NoError(t, err)
	require.Equal(t, capi.Boolean, table.columns[0].Type.Kind)
	before := runtime.NumGoroutine()
	for taken := range 12 {
		s := table.scan([]int{taken % 2})
		var threads sync.WaitGroup
		for range taken {
			threads.Go(func() { (<-s.batches).release() })
		}
		threads.Wait()
		s.Close()
		assert.Zero(t, h5.OpenHandles())
	}
	for patience := 5000; runtime.NumGoroutine() > before && patience > 0; patience-- {
		time.Sleep(time.Millisecond)
	}
	assert.LessOrEqual(t, runtime.NumGoroutine(), before)
}
