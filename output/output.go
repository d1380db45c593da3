// Package output writes Arrow records in the h5read command's formats.
package output

import (
	"cmp"
	"errors"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/write"
	"github.com/h5read/h5read/internal/write/parquet"
)

// Options say how to write. A format ignores those that are not its own.
type Options struct {
	// Format is CSV by default.
	Format Format
	// Threads is how many goroutines format at once: one a core.
	Threads int
	// RawText leaves CSV text alone that a spreadsheet would run as a formula.
	RawText bool
	// Compression is Parquet's: "zstd" (the default), "snappy", "gzip" or "none".
	Compression string
	// Width is the most terminal cells in a line of a [Table], and TableRows the
	// most rows that it shows before it only counts the rest. 0 is no limit.
	Width     int
	TableRows int64
	// Warn and Spell are as in arrowout.Query.
	Warn  func(message string)
	Spell func(word string) string
}

// Check reports what is wrong with the options, whatever is to be written.
func (o Options) Check() error {
	_, err := ParseFormat(string(cmp.Or(o.Format, CSV)))
	return cmp.Or(err, parquet.CheckCompression(o.Compression))
}

// Write writes all that r has left to w. It neither releases r nor closes w.
// After a failure, r's own included, w has no footer or end mark.
func Write(w io.Writer, r array.RecordReader, o Options) error {
	if err := o.Check(); err != nil {
		return err
	}
	return phrase.RespellError(o.write(w, r), o.Spell)
}

func (o Options) write(w io.Writer, r array.RecordReader) error {
	writer, err := o.newWriter(w, r)
	if err != nil {
		return err
	}
	defer writer.Abort()
	for r.Next() {
		if err := writer.Write(r.Record()); errors.Is(err, write.ErrEnough) {
			break
		} else if err != nil {
			return err
		}
	}
	if err := r.Err(); err != nil {
		return err
	}
	return writer.Close()
}

func (o Options) newWriter(w io.Writer, r array.RecordReader) (write.Writer, error) {
	format, _ := ParseFormat(string(cmp.Or(o.Format, CSV)))
	if format == Parquet {
		return parquet.NewWriter(w, r.Schema(), parquet.Options{Threads: o.Threads, Compression: o.Compression})
	}
	options := write.Options{
		Threads: o.Threads, RawText: o.RawText, Width: o.Width, TableRows: o.TableRows,
		CountRest: func() (int64, error) { return countRest(r) },
	}
	if o.Warn != nil {
		options.Warn = func(message string) { o.Warn(phrase.Respell(message, o.Spell)) }
	}
	return write.New(write.Format(format), w, r.Schema(), options)
}

// countRest asks a reader that can count without reading, as arrowout's can.
func countRest(r array.RecordReader) (n int64, err error) {
	if counter, ok := r.(interface{ CountRest() (int64, error) }); ok {
		return counter.CountRest()
	}
	for r.Next() {
		n += r.Record().NumRows()
	}
	return n, r.Err()
}

// TypeName returns a type's name as tables and messages show it: int64,
// list<utf8>, float32[2][3]. Member names are not escaped.
func TypeName(t arrow.DataType) string { return phrase.TypeName(t) }

// Escape makes text from a file safe to show on a terminal, by spelling out
// whatever could move the cursor or reorder a line.
func Escape(text string) string { return phrase.Escape(text) }
