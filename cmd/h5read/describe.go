package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/internal/phrase"
	"github.com/h5read/h5read/internal/read/arrays"
	"github.com/h5read/h5read/internal/write"
)

// writeCount writes a bare number, or in a binary format a table of one cell.
func (a *app) writeCount(ctx context.Context, w io.Writer, q arrowout.Query) error {
	n, err := arrowout.Count(ctx, q)
	if a.progress.clear(); err != nil {
		return err
	}
	if !isBinary(a.output.format) {
		_, err = fmt.Fprintln(w, n)
		return err
	}
	count := array.NewInt64Builder(memory.DefaultAllocator)
	count.Append(n)
	schema := arrow.NewSchema([]arrow.Field{{Name: "count", Type: count.Type()}}, nil)
	return a.writeRecord(w, array.NewRecord(schema, []arrow.Array{count.NewArray()}, 1))
}

// writeSchema writes a line a column. In CSV or JSON Lines those are rows, and
// a binary format gets a table with no rows.
func (a *app) writeSchema(ctx context.Context, w io.Writer, q arrowout.Query) error {
	schema, err := arrowout.Schema(ctx, q)
	if err != nil {
		return err
	}
	if isBinary(a.output.format) {
		return a.writeRecords(w, schema, func(func(arrow.Record) error) error { return nil })
	}
	var names, types []string
	var lines [][]string
	for _, field := range schema.Fields() {
		names, types = append(names, field.Name), append(types, phrase.TypeName(field.Type))
		line := []string{field.Name, phrase.TypeName(field.Type)}
		var notes []string
		for i, key := range field.Metadata.Keys() {
			notes = append(notes, key+"="+field.Metadata.Values()[i])
		}
		if notes != nil {
			line = append(line, strings.Join(notes, ", "))
		}
		lines = append(lines, line)
	}
	if a.output.format == "" || a.output.format == write.Table {
		_, err := io.WriteString(w, aligned(lines))
		return err
	}
	record := withText(withText(array.NewRecord(arrow.NewSchema(nil, nil), nil, 0), "name", names), "type", types)
	return a.writeRecord(w, record)
}

// withText adds a column to a record in garbage-collected memory.
func withText(record arrow.Record, name string, values []string) arrow.Record {
	fields := append(record.Schema().Fields(), arrow.Field{Name: name, Type: arrow.BinaryTypes.String, Nullable: true})
	columns := append(record.Columns(), array.MakeFromData(arrays.Strings(values...)))
	return array.NewRecord(arrow.NewSchema(fields, nil), columns, int64(len(values)))
}

func (a *app) explain(reports []arrowout.ColumnReport) {
	var lines [][]string
	for _, r := range reports {
		spec := r.Spec
		if r.Convention != "" {
			spec += " (" + r.Convention + ")"
		}
		blocks := "-"
		if r.BlocksRead+r.BlocksSkipped > 0 {
			blocks = fmt.Sprintf("%d blocks read, %d skipped", r.BlocksRead, r.BlocksSkipped)
		}
		lines = append(lines, []string{r.Name, r.ReadPath, r.Encoding, blocks, spec})
	}
	a.say("%s", aligned(append([][]string{{"column", "path", "output", "blocks", "spec"}}, lines...)))
}

func aligned(lines [][]string) string {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, cells := range lines {
		for i := range cells {
			cells[i] = phrase.Escape(cells[i])
		}
		_, _ = fmt.Fprintln(columns, strings.Join(cells, "\t")) // a builder cannot fail
	}
	_ = columns.Flush()
	return text.String()
}
