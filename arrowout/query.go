package arrowout

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/filter/where"
	"github.com/h5read/h5read/internal/origin"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/scan"
	"github.com/h5read/h5read/internal/table/bind"
	"github.com/h5read/h5read/internal/table/spec"
)

// Query says what to read. Zero values are the defaults.
type Query struct {
	// Files are local paths, taken literally. Their rows follow one another.
	Files []string
	// Sources follow Files, and may be globs, URLs, bytes or readers.
	Sources []Source
	// Columns come out in this order.
	Columns []Column

	// Each reads the columns in every group that a glob matches, such as
	// "entry/bank*" or "**/events", with paths relative to it. Groups follow
	// one another in sorted order, as files do. If no column has a path, each gives its table.
	Each string
	// Tidy gives a row for each cell of the datasets, after a column for each
	// dimension. A dataset with fewer dimensions is repeated along the others.
	Tidy bool
	// Flatten turns structs and fixed-size lists into columns: p.x, m.0, m.1.
	Flatten bool
	// Lenient gives every run pair the option [Lenient], those of a group too.
	Lenient bool

	// Decode applies what each dataset's attributes say of its values: fills,
	// scales, epochs, MATLAB's classes. Without it values come out as stored,
	// with a warning for each column that it would change.
	Decode bool
	// KeepStored gives stored values without that warning. It excludes Decode.
	KeepStored bool

	// Where keeps the rows for which an SQL-like condition is true.
	Where string
	// Select names the columns to output, in order. The others are read only
	// if Where needs them.
	Select []string
	// Rows limits each file to a range. It is clipped to the table.
	Rows *Range
	// Deleted is a boolean or integer dataset that is non-zero for rows to drop.
	Deleted string
	// Missing maps a column's name to a dataset that is non-zero where it is null.
	Missing map[string]string
	// Limit, unless 0, stops after so many rows of output.
	Limit int64
	// Shard reads one part of all sources' rows.
	Shard Shard

	// Encoding shapes the arrays, and never changes a value.
	Encoding Encoding
	// BatchRows is the rows of a record: 2048, and at most 2^31-1.
	BatchRows int
	// Threads is the goroutines that read: one a core, and for HTTP at least 8.
	// With 1, all reading happens inside [Reader.Next].
	Threads int
	// Hyperslab reads through libhdf5 alone.
	Hyperslab bool
	// Allocator provides the records' memory, and must be safe for concurrent
	// use. The default reuses the buffers of released records.
	Allocator memory.Allocator

	// AllowExternal follows external links, raw storage and virtual sources
	// beyond the source's own folder.
	AllowExternal bool
	// MaxMemory bounds the bytes of what must be held whole (a run pair, one
	// chunk, one row, a stream): 4 GiB.
	MaxMemory int64
	// SWMR reads files that a SWMR writer has open.
	SWMR bool
	// NoLock skips file locking.
	NoLock bool

	// The callbacks run on the goroutine that uses the reader.

	// Warn is told each warning once.
	Warn func(message string)
	// Progress is told, often, the rows so far and the share of the work that
	// is done, from 0 to 1.
	Progress func(rows int64, done float64)
	// Spell names an option in messages as your own users would type it. It is
	// given the command's word ("--decode", "lenient", "h5read ls"), and may
	// return "" to keep that. The default gives this package's names.
	Spell func(word string) string
	// Explain is told how each column was read, when the reader is released.
	Explain func([]ColumnReport)
}

// ColumnReport says how a column was read. Its texts are for people, and may change.
type ColumnReport struct {
	// Spec is the column in the command's syntax, and Convention names the
	// kind of group that it comes from, if any.
	Name, Spec, Convention string
	// ReadPath is that of the first file.
	ReadPath, Encoding string
	// A block is a chunk, or 8192 rows where there are no chunks.
	BlocksRead, BlocksSkipped int64
}

// Range is the rows from Start up to but not including End.
type Range struct{ Start, End int64 }

// Shard is part Index, from 0, of Count contiguous, chunk-aligned, near-equal
// parts. The parts in order are the whole.
type Shard struct{ Index, Count int }

// Encoding is a way to shape the output's arrays.
type Encoding int

// The encodings.
const (
	// Expand gives flat arrays.
	Expand Encoding = iota
	// Keep gives run pairs as run-end encoded arrays, and [Dict] as a dictionary.
	Keep
	// Auto decides for every column from its first rows: run-end encoded if
	// over half repeat the row before, else a dictionary if under a quarter
	// are distinct, else flat.
	Auto
)

// ErrInvalidQuery is wrapped by errors that lie in the query whatever the files
// hold. Faults of a file are an [*h5.Error], which may wrap one of that
// package's sentinels or an [*rse.Error].
var ErrInvalidQuery = errors.New("invalid query")

type invalid struct{ error }

func (e invalid) Unwrap() []error { return []error{ErrInvalidQuery, e.error} }

const (
	defaultBatchRows = 2048
	mostBatchRows    = math.MaxInt32 // run ends have 32 bits
	remoteThreads    = 8
	mostThreads      = 1024
)

func (q Query) config(ctx context.Context) (c scan.Config, err error) {
	if err := q.check(); err != nil {
		return c, invalid{err}
	}
	c = scan.Config{
		Request:   bind.Request{Deleted: q.Deleted, Missing: maps.Clone(q.Missing), Decode: q.Decode, KeepStored: q.KeepStored},
		Select:    slices.Clone(q.Select),
		Rows:      span.Range{Hi: math.MaxInt64},
		Limit:     cmp.Or(q.Limit, math.MaxInt64),
		Shard:     q.Shard.Index,
		Shards:    q.Shard.Count,
		Encoding:  scan.Encoding(q.Encoding),
		BatchRows: min(cmp.Or(q.BatchRows, defaultBatchRows), mostBatchRows),
		Threads:   min(cmp.Or(q.Threads, runtime.GOMAXPROCS(0)), mostThreads),
		Hyperslab: q.Hyperslab,
		File:      q.fileOptions(),
		Memory:    q.Allocator,
		Warn:      q.warner(),
		Progress:  q.Progress,
	}
	if c.Memory == nil {
		c.Memory = arrays.Pooled{}
	}
	if q.Rows != nil {
		c.Rows = span.Range{Lo: q.Rows.Start, Hi: q.Rows.End}
	}
	c.Each, c.Tidy, c.Flatten, c.Lenient = q.Each, q.Tidy, q.Flatten, q.Lenient
	if q.Each != "" && !slices.ContainsFunc(q.Columns, func(c Column) bool { return c.spec.Kind == spec.Dataset || c.spec.Kind.IsPair() }) {
		c.Columns = []spec.Column{{Path: "."}}
	}
	for _, column := range q.Columns {
		c.Columns = append(c.Columns, column.spec)
	}
	if q.Where != "" {
		if c.Where, err = where.Parse(q.Where); err != nil {
			return c, invalid{fmt.Errorf("--where: %w", err)}
		}
	}
	if c.Sources, err = q.sources(ctx); err != nil {
		return c, err
	}
	if q.Threads == 0 && slices.ContainsFunc(c.Sources, func(in origin.Source) bool { return in.Remote }) {
		c.Threads = max(c.Threads, remoteThreads)
	}
	return c, nil
}

func (q Query) fileOptions() h5.Options {
	return h5.Options{
		AllowExternal: q.AllowExternal, SWMR: q.SWMR, NoLock: q.NoLock,
		MaxMemory: cmp.Or(q.MaxMemory, h5.DefaultMaxMemory),
	}
}

func (q Query) sources(ctx context.Context) (all []origin.Source, err error) {
	for _, path := range q.Files {
		all = append(all, origin.Path(path))
	}
	for _, source := range q.Sources {
		found, err := origin.Finder(source).Find(ctx)
		if err != nil {
			return nil, err
		}
		all = append(all, found...)
	}
	return all, nil
}

func (q Query) checkSources() error {
	switch {
	case len(q.Files)+len(q.Sources) == 0:
		return errors.New("the query has no files")
	case slices.ContainsFunc(q.Sources, func(s Source) bool { return origin.Finder(s).IsZero() }):
		return errors.New("the query has an empty Source")
	case q.MaxMemory < 0:
		return errors.New("--max-memory may not be negative")
	}
	return nil
}

func (q Query) check() error {
	switch err := q.checkSources(); {
	case err != nil:
		return err
	case len(q.Columns) == 0 && q.Each == "":
		return errors.New("the query has no columns")
	case q.Limit < 0 || q.BatchRows < 0 || q.Threads < 0:
		return errors.New("none of --limit, --batch-rows and --threads may be negative")
	case q.Rows != nil && (q.Rows.Start < 0 || q.Rows.End < q.Rows.Start):
		return fmt.Errorf("the rows %d:%d must start at 0 or later, and not end before they start", q.Rows.Start, q.Rows.End)
	case q.Shard != Shard{} && (q.Shard.Index < 0 || q.Shard.Index >= q.Shard.Count):
		return fmt.Errorf("there is no shard %d/%d: shards count from 0 to one below their number", q.Shard.Index, q.Shard.Count)
	case q.Decode && q.KeepStored:
		return errors.New("give Decode or KeepStored, not both")
	case q.Encoding < Expand || q.Encoding > Auto:
		return fmt.Errorf("unknown encoding %d", q.Encoding)
	}
	var given []string
	for _, c := range q.Columns {
		switch err := c.spec.Check(); {
		case err != nil:
			return fmt.Errorf("%s: %w", c, err)
		case c.spec.Kind == spec.Group && q.Each == "":
			return errors.New("--group is the group that --each matched, so it needs --each")
		case c.spec.Kind.IsPair() && q.Tidy:
			return fmt.Errorf("--tidy takes datasets, but %q and %q are a pair", c.spec.Path, c.spec.Values.Path)
		}
		if name := bind.GivenName(c.spec); name != "" {
			given = append(given, name)
		}
	}
	if name, found := repeated(given); found {
		return fmt.Errorf("two columns are named %q", name)
	}
	if name, found := repeated(q.Select); found {
		return fmt.Errorf("the column %q is selected twice", name)
	}
	return nil
}

func repeated(names []string) (string, bool) {
	seen := map[string]bool{}
	for _, name := range names {
		if seen[name] {
			return name, true
		}
		seen[name] = true
	}
	return "", false
}
