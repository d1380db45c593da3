// Package scan runs a query in three steps. Bind: open a file and resolve its
// columns. Plan: find the rows worth reading, and cut them into windows. Run:
// workers fill windows a bounded distance ahead, and the reader hands out their
// batches in order.
package scan

import (
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/where"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/table/bind"
)

// Encoding shapes the output's arrays.
type Encoding int

// The encodings.
const (
	Expand Encoding = iota
	Keep
	Auto
)

// Config is a checked query, with every default filled in.
type Config struct {
	Sources []origin.Source
	bind.Request
	// Where is nil if all rows are wanted.
	Where *where.Expr
	// Select is empty if all columns are wanted.
	Select        []string
	Rows          span.Range
	Limit         int64
	Shard, Shards int
	Encoding      Encoding

	BatchRows, Threads int
	Hyperslab          bool
	File               h5.Options
	Memory             memory.Allocator
	// Only the goroutine that uses the scan calls these. Progress may be nil.
	Warn     func(message string)
	Progress func(rows int64, done float64)
}

// maxBatchBytes bounds a batch of more than one row. It leaves a little of the
// promised 64 MiB for validity bitmaps.
const maxBatchBytes = 64<<20 - 64<<10
