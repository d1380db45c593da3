// Package column gives any rows of one column as an Arrow array. Each kind of
// column has a file.
package column

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/read/fetch"
)

// Column is a column of one file. Making one reads no values.
type Column interface {
	Type() arrow.DataType
	// Prepare reads and checks what must be held whole, for a table of so many
	// rows. It precedes the first Read, and may be repeated.
	Prepare(ctx context.Context, rows int64) error
	// Read returns some of a window's rows, for the caller to release. Windows
	// may be read concurrently. Past the window's limit it fails with
	// h5.ErrTooLarge, and fewer rows may succeed.
	Read(w *Window, rows span.Set) (*array.Data, error)
	// Readers lists the datasets that are streamed, a row for a row.
	Readers() []*fetch.Reader
	// Forget frees what is held for rows below row, which are all read.
	Forget(row int64)
	// Release frees everything.
	Release()
}

// Sized is a column with a length of its own.
type Sized interface {
	Column
	Len() int64
}

// Encoded is a column that can keep the encoding that it is stored in.
type Encoded interface {
	// EncodedType is nil if this column has none.
	EncodedType() arrow.DataType
	ReadEncoded(w *Window, rows span.Set) (*array.Data, error)
}

// Known is a column whose every row is known once it is prepared.
type Known interface {
	// Known returns a value a run and the row after each, from row 0. The caller
	// releases the values. Rows after the last run are null.
	Known() (values *array.Data, ends []int64)
}

// Sequential is a column whose rows depend on earlier ones.
type Sequential interface {
	// Advance is called on each window before Read, in order and one at a time.
	Advance(ctx context.Context, w *Window) error
	// Rewind lets the windows start over.
	Rewind()
}

// Env is what all columns of a file share.
type Env struct {
	File string
	// Group is what is being read of the file, if not all. It stands for an empty path.
	Group     string
	Memory    memory.Allocator
	MaxMemory int64
	// Warn is told a cause and where it arose, maybe often and concurrently.
	Warn func(file, path, cause string)
}

// Blame names the file and the dataset in an error that does not yet.
func (e *Env) Blame(path string, err error) error {
	if _, named := errors.AsType[*h5.Error](err); named || err == nil {
		return err
	}
	return &h5.Error{File: e.File, Path: cmp.Or(path, e.Group), Err: err}
}

// Errorf returns an error about a dataset.
func (e *Env) Errorf(path, format string, args ...any) error {
	return &h5.Error{File: e.File, Path: cmp.Or(path, e.Group), Err: fmt.Errorf(format, args...)}
}

// unstreamed is embedded by columns that read nothing row by row.
type unstreamed struct{}

func (unstreamed) Readers() []*fetch.Reader { return nil }
func (unstreamed) Forget(int64)             {}

// wholeBytes returns the least that holding all of a column takes.
func wholeBytes(c Sized) int64 { return alloc.Product(c.Len(), RowBytes(c)) }

// RowBytes returns the memory that a row takes, as stored or as Arrow, apart
// from variable-length content.
func RowBytes(c Column) int64 {
	var stored int64
	for _, s := range c.Readers() {
		stored = max(stored, s.RowBytes)
	}
	return max(stored, arrays.RowBytes(c.Type()))
}

// readWhole reads all of a column, which is of no use afterwards.
func (e *Env) readWhole(ctx context.Context, c Sized) (*array.Data, error) {
	defer c.Release()
	if err := c.Prepare(ctx, c.Len()); err != nil {
		return nil, err
	}
	return readAlone(c, span.Of(0, c.Len()), e.MaxMemory)
}

// readAlone reads rows that belong to no window of the table.
func readAlone(c Column, rows span.Set, limit int64) (*array.Data, error) {
	w := NewWindow(rows)
	defer w.Release()
	w.Limit = limit
	return c.Read(w, rows)
}

// Recover, when deferred, turns a panic into an error, so that a fault which a
// damaged file brings out cannot end the importer's process.
func Recover(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("internal error, perhaps from a damaged file: %v", r)
	}
}
