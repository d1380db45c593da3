package main

import (
	"github.com/apache/arrow/go/v17/arrow"
	"github.com/spf13/cobra"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/table/inventory"
)

func (a *app) attrsCommand() *cobra.Command {
	return a.inspectCommand(&cobra.Command{
		Use:     "attrs SOURCE... [PATH]",
		Short:   "Show the attributes at and below a path.",
		Example: "  h5read attrs run.nxs entry/bank1_events",
	}, func(sources []string, path string) error {
		if err := a.settleFormat(); err != nil {
			return err
		}
		return a.writeInventory(sources, path, func(f *h5.File) (arrow.Record, error) {
			return inventory.Attributes(f, path, a.warn)
		})
	})
}
