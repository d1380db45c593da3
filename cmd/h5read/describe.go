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
	"github.com/h5read/h5read/output"
)

// writeCount writes a bare number, or in a binary format a table of one cell.
func (a *app) writeCount(ctx context.Context, w io.Writer, q arrowout.Query) error {
	n, err := arrowout.Count(ctx, q)
	if a.progress.clear(); err != nil {
		return err
	}
	if !a.output.Format.IsBinary() {
		_, err = fmt.Fprintln(w, n)
		return err
	}
	count := array.NewInt64Builder(memory.DefaultAllocator)
	count.Append(n)
	schema := arrow.NewSchema([]arrow.Field{{Name: "count", Type: count.Type()}}, nil)
	return a.writeRecords(w, schema, array.NewRecord(schema, []arrow.Array{count.NewArray()}, 1))
}

// writeSchema writes a line a column. In CSV or JSON Lines those are rows, and
// a binary format gets a table with no rows.
func (a *app) writeSchema(ctx context.Context, w io.Writer, q arrowout.Query) error {
	schema, err := arrowout.Schema(ctx, q)
	if err != nil {
		return err
	}
	if a.output.Format.IsBinary() {
		return a.writeRecords(w, schema)
	}
	var names, types []string
	var lines [][]string
	for _, field := range schema.Fields() {
		names, types = append(names, field.Name), append(types, output.TypeName(field.Type))
		line := []string{field.Name, output.TypeName(field.Type)}
		var notes []string
		for i, key := range field.Metadata.Keys() {
			notes = append(notes, key+"="+field.Metadata.Values()[i])
		}
		if notes != nil {
			line = append(line, strings.Join(notes, ", "))
		}
		lines = append(lines, line)
	}
	if a.output.Format == "" || a.output.Format == output.Table {
		_, err := io.WriteString(w, aligned(lines))
		return err
	}
	described := arrow.NewSchema([]arrow.Field{
		{Name: "name", Type: arrow.BinaryTypes.String, Nullable: true},
		{Name: "type", Type: arrow.BinaryTypes.String, Nullable: true},
	}, nil)
	rows := array.NewRecordBuilder(memory.DefaultAllocator, described)
	rows.Field(0).(*array.StringBuilder).AppendValues(names, nil)
	rows.Field(1).(*array.StringBuilder).AppendValues(types, nil)
	return a.writeRecords(w, described, rows.NewRecord())
}

// writeRecords writes records that are in garbage-collected memory.
func (a *app) writeRecords(w io.Writer, schema *arrow.Schema, records ...arrow.Record) error {
	reader, err := array.NewRecordReader(schema, records)
	if err != nil {
		return err
	}
	return output.Write(w, reader, a.output.Options)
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
			cells[i] = output.Escape(cells[i])
		}
		_, _ = fmt.Fprintln(columns, strings.Join(cells, "\t")) // a builder cannot fail
	}
	_ = columns.Flush()
	return text.String()
}
