package parquet

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sort"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/parquet-go/parquet-go/format"
)

// Options configure a Writer. The zero value gives the defaults.
type Options struct {
	// Threads is the most columns encoded at once; 0 means one for each core.
	Threads int
	// Compression is zstd (also ""), snappy, gzip or none.
	Compression string
	// Compact allows encodings beyond plain values and dictionaries.
	Compact bool
	// Version is the program's, for the footer.
	Version string
}

// limits bound the parts of a file. Sizes are those before encoding.
type limits struct {
	groupRows, groupBytes, rowBytes, pageBytes, dictionaryBytes int
}

func defaultLimits(leaves int) limits {
	return limits{
		groupRows: 1 << 20,
		// A wide table gets more room, or its chunks would be tiny and its footer huge.
		groupBytes: min(max(leaves*(256<<10), 32<<20), 128<<20),
		// String offsets and page sizes have 31 bits, and compression can add to a page.
		rowBytes:        3 << 29,
		pageBytes:       512 << 10,
		dictionaryBytes: 1 << 20,
	}
}

// maxPending bounds memory where many threads share few columns.
const maxPending = 4

var (
	errClosed  = errors.New("the Parquet writer is closed")
	errAborted = errors.New("the Parquet writer was aborted")
)

// A Writer writes one Parquet file. It is not safe for concurrent use, and
// must be ended by Close or Abort. The output is written to only within calls
// of Write and Close. After an error, both return that error.
type Writer struct {
	createdBy string
	mapping   *mapping
	limits    limits
	workers   *workers

	shredder shredder
	open     *rowGroup
	pending  []*rowGroup // with the workers, oldest first
	ahead    int         // how many may be pending while another is filled

	out     *bufio.Writer
	offset  int64
	written []format.RowGroup
	closed  bool
	err     error
}

// NewWriter returns a Writer of records with the given schema. It writes
// nothing to w yet.
func NewWriter(w io.Writer, schema *arrow.Schema, o Options) (*Writer, error) {
	return newWriter(w, schema, o, defaultLimits)
}

func newWriter(w io.Writer, schema *arrow.Schema, o Options, limitsFor func(leaves int) limits) (*Writer, error) {
	codec, err := codecNamed(o.Compression)
	if err != nil {
		return nil, err
	}
	mapping, err := newMapping(schema)
	if err != nil {
		return nil, err
	}
	threads, leaves := o.Threads, len(mapping.leaves)
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	limits, ahead := limitsFor(leaves), min(1+threads/leaves, maxPending)
	return &Writer{
		createdBy: "h5read version " + cmp.Or(o.Version, "devel"),
		mapping:   mapping, limits: limits, ahead: ahead,
		workers: startWorkers(threads, (ahead+1)*leaves, codec, o.Compact, limits),
		open:    newRowGroup(mapping.leaves),
		out:     bufio.NewWriterSize(w, 64<<10),
	}, nil
}

// Write adds the record's rows. It copies them, so the caller may release the
// record at once, and a short slice pins no large buffer.
func (w *Writer) Write(record arrow.Record) error {
	if w.err != nil {
		return w.err
	}
	if w.closed {
		return errClosed
	}
	if w.err = w.add(record); w.err != nil {
		w.release()
	}
	return w.err
}

// Close writes the remaining rows and the footer, and stops the workers. It
// does not close the output. Further calls return the same result.
func (w *Writer) Close() error {
	if w.err == nil && !w.closed {
		w.err = w.finish()
	}
	w.release()
	return w.err
}

// Abort stops the workers and drops all that is not yet written, leaving the
// output without a footer. It does nothing after Close or another Abort.
func (w *Writer) Abort() {
	if w.err == nil && !w.closed {
		w.err = errAborted
	}
	w.release()
}

func (w *Writer) release() {
	if w.closed {
		return
	}
	w.workers.stop()
	for _, g := range append(w.pending, w.open) {
		g.release()
	}
	w.closed, w.open, w.pending, w.written, w.shredder = true, nil, nil, nil, shredder{}
}

func (w *Writer) add(record arrow.Record) (err error) {
	columns := w.mapping.columns
	if int(record.NumCols()) != len(columns) {
		return fmt.Errorf("a batch has %d columns, but the schema has %d", record.NumCols(), len(columns))
	}
	views := make([]view, len(columns))
	for i, column := range columns {
		if views[i], err = newView(column, record.Column(i).Data()); err != nil {
			return err
		}
	}
	for from, total := 0, int(record.NumRows()); from < total; {
		rows, bytes := w.fit(views, from, total)
		if bytes > w.limits.rowBytes {
			return fmt.Errorf("a row takes %d bytes, and the most for Parquet is %d", bytes, w.limits.rowBytes)
		}
		w.shredder.chunks = w.open.chunks
		for i := range views {
			if err := w.shredder.shred(&views[i], from, from+rows, 0); err != nil {
				return err
			}
		}
		w.open.rows += rows
		w.open.bytes += bytes
		if from += rows; from < total || w.open.rows == w.limits.groupRows {
			keep := w.ahead
			if w.open.bytes > w.limits.groupBytes {
				keep = 1 // a huge row
			}
			w.submit()
			if err := w.drain(keep); err != nil {
				return err
			}
		}
	}
	return nil
}

// fit returns how many rows of [from, to) the open group has room for, and
// their weight. An empty group takes a row of any size.
func (w *Writer) fit(views []view, from, to int) (rows, bytes int) {
	weigh := func(rows int) (bytes int) {
		for i := range views {
			bytes += views[i].weigh(from, from+rows)
		}
		return bytes
	}
	room := w.limits.groupBytes - w.open.bytes
	rows = min(to-from, w.limits.groupRows-w.open.rows)
	if bytes = weigh(rows); bytes <= room {
		return rows, bytes
	}
	rows = sort.Search(rows, func(n int) bool { return weigh(n+1) > room })
	if w.open.rows == 0 {
		rows = max(rows, 1)
	}
	return rows, weigh(rows)
}

func (w *Writer) submit() {
	full := w.open
	w.pending, w.open = append(w.pending, full), full.next(w.mapping.leaves)
	w.workers.submit(full)
}

// drain writes the oldest groups until at most keep are pending.
func (w *Writer) drain(keep int) error {
	for len(w.pending) > keep {
		g := w.pending[0]
		g.encoded.Wait()
		if err := w.writeGroup(g); err != nil {
			return err
		}
		g.release()
		w.pending = w.pending[1:]
	}
	return nil
}

func (w *Writer) writeGroup(g *rowGroup) error {
	group := format.RowGroup{
		NumRows: int64(g.rows), Ordinal: int16(len(w.written)),
		Columns: make([]format.ColumnChunk, len(g.chunks)),
	}
	for i := range g.chunks {
		c := &g.chunks[i]
		if c.err != nil {
			return c.leaf.errorf("encoding Parquet: %w", c.err)
		}
		start, err := w.put(c.pages)
		if err != nil {
			return err
		}
		if i == 0 {
			group.FileOffset = start
		}
		if c.meta.DataPageOffset > 0 {
			c.meta.DictionaryPageOffset = start
		}
		c.meta.DataPageOffset += start
		group.Columns[i].MetaData = c.meta
		group.TotalByteSize += c.meta.TotalUncompressedSize
		group.TotalCompressedSize += c.meta.TotalCompressedSize
	}
	w.written = append(w.written, group)
	return nil
}

// put writes p, after the magic if it is first, and returns where it starts.
func (w *Writer) put(p []byte) (start int64, err error) {
	if w.offset == 0 {
		w.offset = int64(len(magic))
		_, err = w.out.WriteString(magic)
	}
	if err == nil {
		_, err = w.out.Write(p)
	}
	start = w.offset
	w.offset += int64(len(p))
	return start, writeError(err)
}

func (w *Writer) finish() error {
	if w.open.rows > 0 {
		w.submit()
	}
	if err := w.drain(0); err != nil {
		return err
	}
	footer, err := w.mapping.footer(w.written, w.createdBy)
	if err != nil {
		return fmt.Errorf("encoding the Parquet footer: %w", err)
	}
	if _, err := w.put(footer); err != nil {
		return err
	}
	return writeError(w.out.Flush())
}

func writeError(err error) error {
	if err != nil {
		return fmt.Errorf("writing Parquet: %w", err)
	}
	return nil
}
