// Package write writes Arrow records as a table, CSV, TSV, JSON Lines, or an Arrow
// IPC stream or file. Parquet is a package of its own, so that it is linked
// only where it is wanted.
package write

import (
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/phrase"
)

// Format names a format as --format does.
type Format string

// The formats. Arrow is the IPC stream and Feather the IPC file.
const (
	Table   Format = "table"
	CSV     Format = "csv"
	TSV     Format = "tsv"
	JSONL   Format = "jsonl"
	Arrow   Format = "arrow"
	Feather Format = "feather"
)

// Options configure a Writer. A format ignores those that are not its own.
type Options struct {
	// Threads is how many goroutines format at once; 0 means one for each core.
	Threads int
	// RawText leaves CSV text alone that a spreadsheet would run as a formula.
	RawText bool
	// Warn, if set, is called once a cause, from within Write or Close.
	Warn func(string)
	// Width is the most terminal cells in a line of a table; 0 means no limit.
	Width int
	// TableRows is the most rows that a table shows; 0 means all.
	TableRows int64
	// CountRest tells a table how many rows follow those passed to Write. It is
	// called by Close, and only after ErrEnough.
	CountRest func() (int64, error)
}

// A Writer writes records of one schema, and must be ended by Close or Abort.
// It is not safe for concurrent use. It touches its output only within Write
// and Close, and after a failure both return that failure.
type Writer interface {
	// Write adds the record's rows, and retains whatever it keeps.
	Write(arrow.Record) error
	// Close writes what is left and any footer. It does not close the output.
	// Further calls return the same result.
	Close() error
	// Abort stops the workers and drops what is not yet written, with no
	// footer. It does nothing after Close or another Abort.
	Abort()
}

// ErrEnough comes from a table's Write once it has been given more than
// Options.TableRows rows. It is no failure: stop, and call Close.
var ErrEnough = errors.New("the table has all the rows that it shows")

var (
	errClosed  = errors.New("the writer is closed")
	errAborted = errors.New("the writer was aborted")
)

// New returns a Writer of the given format. It writes nothing to w yet.
func New(format Format, w io.Writer, schema *arrow.Schema, o Options) (Writer, error) {
	columns, err := newViews(schema.Fields(), format == Arrow || format == Feather)
	if err != nil {
		return nil, err
	}
	var e encoder
	switch format {
	case CSV:
		e = newLineEncoder(newOutput(w, "CSV"), newCSV(columns, ',', o.RawText), columns, o)
	case TSV:
		e = newLineEncoder(newOutput(w, "TSV"), newCSV(columns, '\t', o.RawText), columns, o)
	case JSONL:
		e = newLineEncoder(newOutput(w, "JSON Lines"), jsonLines{}, columns, o)
	case Table:
		e = newTableEncoder(newOutput(w, "the table"), schema, columns, o)
	case Arrow, Feather:
		e, err = newIPCEncoder(newOutput(w, "Arrow"), schema, columns, format == Feather)
	default:
		err = fmt.Errorf("unknown format %q", format)
	}
	if err != nil {
		return nil, err
	}
	return &writer{encoder: e, fields: schema.Fields()}, nil
}

// An encoder is one format's part of a Writer.
type encoder interface {
	// add takes a record that fits the schema and has at least one row.
	add(arrow.Record) error
	finish() error
	// release is called once, and last.
	release()
}

// writer gives an encoder the life cycle that Writer describes.
type writer struct {
	encoder encoder // nil once released
	fields  []arrow.Field
	err     error
}

func (w *writer) Write(record arrow.Record) error {
	if w.encoder == nil {
		if w.err == nil {
			return errClosed
		}
		return w.err
	}
	err := w.check(record)
	if err == nil && record.NumRows() > 0 {
		err = w.encoder.add(record)
	}
	if err != nil && !errors.Is(err, ErrEnough) {
		w.end(err)
	}
	return err
}

func (w *writer) Close() error {
	if w.encoder != nil {
		w.end(w.encoder.finish())
	}
	return w.err
}

func (w *writer) Abort() {
	if w.encoder != nil {
		w.end(errAborted)
	}
}

func (w *writer) end(err error) {
	w.encoder.release()
	w.encoder, w.err = nil, err
}

func (w *writer) check(record arrow.Record) error {
	if int(record.NumCols()) != len(w.fields) {
		return fmt.Errorf("a batch has %d columns, but the schema has %d", record.NumCols(), len(w.fields))
	}
	for i, field := range w.fields {
		if got := record.Column(i).DataType(); got != field.Type && !arrow.TypeEqual(got, field.Type) {
			return fmt.Errorf("column %q is %s in a batch, but %s in the schema",
				field.Name, phrase.TypeName(got), phrase.TypeName(field.Type))
		}
	}
	return nil
}
