package main

import (
	"github.com/spf13/cobra"

	"github.com/h5read/h5read/arrowout"
)

func (a *app) indexCommand() *cobra.Command {
	var flags arrowout.Query
	cmd := &cobra.Command{
		Use:     "index SOURCE... DATASET...",
		Short:   "Store block statistics, so that --where skips blocks.",
		Example: "  h5read index run.h5 timestamp\n  h5read run.h5 timestamp --where 'timestamp BETWEEN 3 AND 5'",
		Long: `The statistics go to FILE.h5read-index, and the source stays as it is. Datasets
indexed earlier are kept. Once the source changes, the index is ignored with a warning.`,
		ValidArgsFunction: completeArgument,
		RunE: func(cmd *cobra.Command, args []string) error {
			sources, others, err := a.splitArguments(cmd.Context(), args)
			if err != nil {
				return err
			}
			if len(others) == 0 && flags.Each == "" {
				return usagef("index needs the datasets to index; h5read ls lists them")
			}
			q := a.query(flags, sources)
			if q.Columns, err = columnFlags(nil).merge(args, others); err != nil {
				return err
			}
			q.Progress = a.progress.start(a.stderr)
			return explainStrayFile(arrowout.WriteIndex(cmd.Context(), q))
		},
	}
	cmd.Flags().Var(eachSetter(&flags), "each", "index the datasets, or else the table, of every group that matches")
	a.registerEngine(cmd.Flags(), &flags)
	return cmd
}
