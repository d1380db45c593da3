package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/output"
)

func registerCompletions(cmd *cobra.Command) {
	completers := map[string]cobra.CompletionFunc{
		"deleted":     completePath,
		"missing":     completePath,
		"format":      oneOf("table", "csv", "tsv", "jsonl", "arrow", "feather", "parquet"),
		"compression": oneOf("zstd", "snappy", "gzip", "none"),
		"encode":      oneOf("expand", "keep", "auto"),
	}
	for _, pair := range pairFlags {
		completers[pair.name] = completePath
	}
	for flag, complete := range completers {
		if cmd.Flags().Lookup(flag) != nil {
			cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, complete))
		}
	}
}

// completionCommand replaces cobra's own, which answers an unknown shell with
// its help on stdout and status 0.
func completionCommand() *cobra.Command {
	return &cobra.Command{
		Use:       "completion bash|zsh|fish",
		Short:     "Print the completion script for a shell.",
		Example:   "  source <(h5read completion bash)",
		ValidArgs: []string{"bash", "zsh", "fish"},
		Args:      cobra.MatchAll(cobra.ExactArgs(1), cobra.OnlyValidArgs),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch args[0] {
			case "bash":
				return cmd.Root().GenBashCompletionV2(cmd.OutOrStdout(), true)
			case "zsh":
				return cmd.Root().GenZshCompletion(cmd.OutOrStdout())
			}
			return cmd.Root().GenFishCompletion(cmd.OutOrStdout(), true)
		},
	}
}

func oneOf(words ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp)
}

// completeArgument leaves the first argument to the shell's own file names.
func completeArgument(cmd *cobra.Command, args []string, typed string) ([]string, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	return completePath(cmd, args, typed)
}

// completePath completes the last path of a word from the first source.
func completePath(_ *cobra.Command, args []string, typed string) (words []string, directive cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	f, err := h5.Open(args[0], h5.Options{NoLock: true})
	if err != nil {
		return nil, cobra.ShellCompDirectiveDefault
	}
	defer func() { _ = f.Close() }()
	pathAt := strings.LastIndexAny(typed, ",=") + 1
	nameAt := max(strings.LastIndexByte(typed, '/')+1, pathAt)
	group := typed[pathAt:nameAt]
	links, _ := f.Links(group) // what cannot be listed has no completions
	for _, link := range links {
		if !strings.HasPrefix(link.Name, typed[nameAt:]) || output.Escape(link.Name) != link.Name {
			continue
		}
		word := typed[:nameAt] + link.Name
		if object, err := f.Stat(group + link.Name); err == nil && object.Kind == h5.KindGroup {
			word, directive = word+"/", cobra.ShellCompDirectiveNoSpace
		}
		words = append(words, word)
	}
	return words, directive
}
