// Package output writes Arrow records in the h5read command's formats.
package output

import (
	"cmp"
	"errors"
	"io"
	"runtime/debug"
	"strings"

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
	// ParquetCompact allows Parquet's delta and byte-stream-split encodings,
	// which make smaller files that some readers refuse or misread.
	ParquetCompact bool
	// Version is h5read's, for a Parquet file's created_by: the module's.
	Version string
	// Compressor, if set, compresses the whole output, on every core.
	Compressor Compressor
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
	return cmp.Or(err, o.Compressor.check(), parquet.CheckCompression(o.Compression))
}

// Write writes all that r has left to w. It neither releases r nor closes w.
// After a failure, r's own included, w has no footer or end mark.
//
// Types that arrowout never gives are written as the nearest that the format
// has: large, view and map layouts as plain ones, float16 as float32, an
// extension as its storage, and what is left as Arrow's text for the value.
func Write(w io.Writer, r array.RecordReader, o Options) error {
	if err := o.Check(); err != nil {
		return err
	}
	o.Format, _ = ParseFormat(string(cmp.Or(o.Format, CSV)))
	r, done := adapt(r, o.Format)
	defer done()
	err := o.Compressor.around(w, o.Threads, func(w io.Writer) error { return o.write(w, r) })
	return phrase.RespellError(err, o.Spell)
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
	if o.Format == Parquet {
		return parquet.NewWriter(w, r.Schema(), parquet.Options{
			Threads: o.Threads, Compression: o.Compression, Compact: o.ParquetCompact, Version: cmp.Or(o.Version, moduleVersion()),
		})
	}
	options := write.Options{
		Threads: o.Threads, RawText: o.RawText, Width: o.Width, TableRows: o.TableRows,
		CountRest: func() (int64, error) { return countRest(r) },
	}
	if o.Warn != nil {
		options.Warn = func(message string) { o.Warn(phrase.Respell(message, o.Spell)) }
	}
	return write.New(write.Format(o.Format), w, r.Schema(), options)
}

func moduleVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range info.Deps {
			if module.Path == "github.com/h5read/h5read" {
				return strings.TrimPrefix(module.Version, "v")
			}
		}
	}
	return ""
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
