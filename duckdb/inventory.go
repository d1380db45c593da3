package main

import (
	"context"
	"slices"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/duckdb/internal/capi"
	"github.com/h5read/h5read/duckdb/internal/vectors"
)

var inventoryOptions = append(slices.Clone(accessOptions), field("path", textOf, func(r *request) *string { return &r.path }))

// inventoryFunction makes h5_tree or h5_attributes.
func inventoryFunction(name string, list func(context.Context, arrowout.Query, string) (array.RecordReader, error)) capi.TableFunction {
	bind := func(call capi.Call) (table capi.Table, err error) {
		r, err := newRequest(call, inventoryOptions)
		if err != nil {
			return table, err
		}
		reader, err := list(context.Background(), r.Query, r.path)
		if err != nil {
			return table, err
		}
		fields := reader.Schema().Fields()
		reader.Release()
		columns, err := vectors.Fields(fields)
		r.Warn = warnings.print
		return capi.Table{Columns: columns, Rows: -1, Scan: guarded(call.Settings, func(places []int) *scan {
			s := &scan{}
			for _, place := range places {
				s.outputs = append(s.outputs, scanOutput{Field: columns[place], place: place})
			}
			return s.start(func(ctx context.Context, emit emitter) error {
				reader, err := list(ctx, r.Query, r.path)
				if err != nil {
					return err
				}
				return emitRecords(reader, fields, emit)
			})
		})}, err
	}
	return capi.TableFunction{Name: name, Positional: 1, Named: namesOf(inventoryOptions), Bind: bind}
}
