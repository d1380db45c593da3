package write

import (
	"bufio"
	"fmt"
	"io"
)

// output buffers and counts writes, and keeps the first failure.
type output struct {
	w      *bufio.Writer
	format string
	offset int64
	err    error
}

func newOutput(w io.Writer, format string) *output {
	return &output{w: bufio.NewWriterSize(w, 64<<10), format: format}
}

func (o *output) put(p []byte) {
	_, err := o.w.Write(p)
	o.offset += int64(len(p))
	o.note(err)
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
