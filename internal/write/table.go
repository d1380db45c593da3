package write

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/phrase"
)

// pageBytes is about how much text a table holds to choose its widths. A longer
// table is printed in pages, with a new header wherever a column has to widen.
const pageBytes = 4 << 20

type tableEncoder struct {
	out     *output
	options Options
	views   []view
	columns []tableColumn

	page     [][]string
	pageSize int
	layout   tableLayout // as last printed
	given    int64
	shown    int64
	scratch  []byte
}

func newTableEncoder(out *output, schema *arrow.Schema, views []view, o Options) *tableEncoder {
	e := &tableEncoder{out: out, options: o, views: views}
	for i, field := range schema.Fields() {
		e.columns = append(e.columns, newTableColumn(
			phrase.Escape(field.Name), phrase.Escape(phrase.TypeName(field.Type)), views[i].expanded().isNumber()))
	}
	return e
}

func (e *tableEncoder) add(record arrow.Record) error {
	rows := record.NumRows()
	e.given += rows
	if e.options.TableRows > 0 {
		rows = min(rows, e.options.TableRows-e.shown)
	}
	e.shown += rows
	bindViews(e.views, record)
	for row := 0; row < int(rows) && e.out.err == nil; row++ {
		cells := make([]string, len(e.views))
		for i := range cells {
			cells[i] = e.cell(&e.views[i], row)
			e.columns[i].measure(cells[i])
			e.pageSize += 16 + len(cells[i])
		}
		if e.page = append(e.page, cells); e.pageSize > pageBytes {
			e.printPage()
		}
	}
	if e.out.err == nil && e.given > e.shown {
		return ErrEnough
	}
	return e.out.err
}

func (e *tableEncoder) cell(column *view, row int) string {
	const null = "null"
	v, slot := column.locate(row)
	if v == nil {
		return null
	}
	limit := noLimit
	if e.options.Width > 0 {
		limit = 16 * (e.options.Width + 8) // ample for a line, even with combining marks
	}
	e.scratch = v.appendBare(e.scratch[:0], slot, limit)
	if len(e.scratch) >= limit {
		e.scratch = append(e.scratch[:limit], ellipsis...)
	}
	text := phrase.Escape(string(e.scratch))
	if text == null || text == "" {
		return `"` + text + `"`
	}
	return text
}

func (e *tableEncoder) printPage() {
	layout := fitColumns(e.columns, e.options.Width)
	if e.out.offset == 0 || !slices.Equal(layout.widths, e.layout.widths) {
		if e.out.offset > 0 {
			e.printLine("")
		}
		e.layout = layout
		for _, line := range layout.header() {
			e.printLine(line)
		}
	}
	for _, cells := range e.page {
		e.printLine(layout.line(cells))
	}
	e.page, e.pageSize = e.page[:0], 0
}

func (e *tableEncoder) printLine(line string) {
	e.scratch = append(append(e.scratch[:0], line...), '\n')
	e.out.put(e.scratch)
}

func (e *tableEncoder) finish() error {
	e.printPage()
	// Counting the rest can be slow, so the rows are shown first.
	if err := e.out.flush(); err != nil {
		return err
	}
	notes, err := e.notes()
	if err != nil {
		return err
	}
	for _, note := range notes {
		if e.options.Width > 0 {
			note = truncate(note, e.options.Width)
		}
		e.printLine(note)
	}
	return e.out.flush()
}

// notes returns the lines that say what the table leaves out.
func (e *tableEncoder) notes() (notes []string, err error) {
	if rest := e.given - e.shown; rest > 0 {
		var unread int64
		if e.options.CountRest != nil {
			if unread, err = e.options.CountRest(); err != nil {
				return nil, err
			}
		}
		notes = append(notes, more(rest+unread, "row"))
	} else if e.given == 0 {
		notes = append(notes, "(no rows)")
	}
	if hidden := e.columns[len(e.layout.widths):]; len(hidden) > 0 {
		names := make([]string, len(hidden))
		for i := range hidden {
			names[i] = hidden[i].name
		}
		notes = append(notes, more(int64(len(hidden)), "column")+": "+strings.Join(names, ", "))
	}
	return notes, nil
}

func more(count int64, noun string) string {
	if count != 1 {
		noun += "s"
	}
	digits := strconv.FormatInt(count, 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return fmt.Sprintf("%s %s more %s", ellipsis, digits, noun)
}

func (e *tableEncoder) release() {}
