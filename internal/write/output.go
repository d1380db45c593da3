package write

import (
	"bufio"
	"fmt"
	"io"

	"github.com/apache/arrow/go/v17/arrow"
)

const bufferBytes = 64 << 10

// output buffers and counts writes, and keeps the first failure.
type output struct {
	w interface {
		io.Writer
		Flush() error
	}
	format string
	offset int64
	// lenderEnd is the offset after the last record.
	lenderEnd int64
	err       error
}

func newOutput(w io.Writer, format string) *output {
	if file := fileUnder(w); file != nil {
		return &output{w: newGatherer(w, file), format: format}
	}
	return &output{w: bufio.NewWriterSize(w, bufferBytes), format: format}
}

func (o *output) put(p []byte) {
	_, err := o.w.Write(p)
	o.offset += int64(len(p))
	o.note(err)
}

// lend is put for a record's bytes. keepLender must follow, before the record is let go.
func (o *output) lend(p []byte) {
	g, ok := o.w.(*gatherer)
	if !ok || len(p) < minLent {
		o.put(p)
		return
	}
	o.offset += int64(len(p))
	o.note(g.lend(p))
}

func (o *output) keepLender(record arrow.Record) {
	large := o.offset-o.lenderEnd > maxGathered
	o.lenderEnd = o.offset
	if g, ok := o.w.(*gatherer); ok && g.lent > 0 && large {
		o.note(g.Flush()) // its tail must not keep all of it alive
	} else if ok && g.lent > 0 {
		record.Retain()
		g.lenders = append(g.lenders, record)
	}
}

// drop forgets what is lent and not yet written.
func (o *output) drop() {
	if g, ok := o.w.(*gatherer); ok {
		g.reset()
	}
}

func (o *output) flush() error {
	o.note(o.w.Flush())
	return o.err
}

func (o *output) note(err error) {
	if err != nil && o.err == nil {
		o.err = fmt.Errorf("writing %s: %w", o.format, err)
	}
}
