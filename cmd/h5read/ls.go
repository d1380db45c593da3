package main

import (
	"context"
	"io"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/spf13/cobra"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/output"
)

func (a *app) lsCommand() *cobra.Command {
	return a.inspectCommand(&cobra.Command{
		Use:     "ls SOURCE... [PATH]",
		Short:   "Show what is in the file.",
		Example: "  h5read ls run.nxs entry\n  h5read ls run.nxs --format jsonl",
	}, a.list)
}

// inspectCommand completes a subcommand that looks at one path in each source.
func (a *app) inspectCommand(cmd *cobra.Command, inspect func(context.Context, arrowout.Query, string) error) *cobra.Command {
	cmd.ValidArgsFunction = completeArgument
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		sources, others, err := a.splitArguments(cmd.Context(), args)
		if err != nil {
			return err
		} else if len(others) > 1 {
			return usagef("%s takes one path, but neither %q nor %q is an HDF5 file", cmd.Name(), args[others[0]], args[others[1]])
		}
		path := "/"
		if len(others) == 1 {
			path = args[others[0]]
		}
		return explainStrayFile(inspect(cmd.Context(), a.query(arrowout.Query{}, sources), path))
	}
	a.output.register(cmd.Flags())
	a.access.register(cmd.Flags())
	cmd.Flags().BoolVarP(&a.progress.quiet, "quiet", "q", false, "accepted for symmetry: there is no progress bar here")
	return cmd
}

func (a *app) list(ctx context.Context, q arrowout.Query, path string) error {
	if err := a.settleFormat(); err != nil {
		return err
	}
	if a.output.Format == output.Table {
		return a.write(func(w io.Writer) error { return arrowout.DrawTree(ctx, q, path, w, a.output.Width) })
	}
	return a.writeInventory(func() (array.RecordReader, error) { return arrowout.Tree(ctx, q, path) })
}

func (a *app) writeInventory(open func() (array.RecordReader, error)) error {
	if err := a.settleFormat(); err != nil {
		return err
	}
	return a.write(func(w io.Writer) error {
		reader, err := open()
		if err != nil {
			return err
		}
		defer reader.Release()
		return output.Write(w, reader, a.output.Options)
	})
}
