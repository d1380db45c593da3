package main

import (
	"context"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/spf13/cobra"

	"github.com/h5read/h5read/arrowout"
)

func (a *app) attrsCommand() *cobra.Command {
	return a.inspectCommand(&cobra.Command{
		Use:     "attrs SOURCE... [PATH]",
		Short:   "Show the attributes at and below a path.",
		Example: "  h5read attrs run.nxs entry/bank1_events",
	}, func(ctx context.Context, q arrowout.Query, path string) error {
		return a.writeInventory(func() (array.RecordReader, error) { return arrowout.Attributes(ctx, q, path) })
	})
}
