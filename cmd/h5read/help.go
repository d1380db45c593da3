package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/h5read/h5read/h5"
)

const helpTemplate = `{{.Short}}
{{with .Example}}
Examples:
{{.}}
{{end}}
Usage:
  {{.UseLine}}{{range .Commands}}{{if .IsAvailableCommand}}
  {{rpad .UseLine 42}} {{.Short}}{{end}}{{end}}
{{with .Long}}
{{.}}
{{end}}
Flags:
{{flagLines .LocalFlags}}`

func setHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("libraries", libraries)
	cobra.AddTemplateFunc("flagLines", flagLines)
	root.SetVersionTemplate("h5read {{.Version}}\n{{libraries}}")
	root.SetHelpTemplate(helpTemplate)
	// Cobra would report a pager that is quit early.
	show := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		cmd.SetErr(io.Discard)
		show(cmd, args)
	})
}

// synopsis shows how a flag is typed. pflag shows an optional value after a
// space, where it would be taken for a column.
func synopsis(f *pflag.Flag) string {
	text := "--" + f.Name
	if f.Shorthand != "" {
		text = "-" + f.Shorthand + ", " + text
	}
	switch value := f.Value.Type(); {
	case value == "bool":
		return text
	case f.NoOptDefVal != "":
		return text + "[=" + value + "]"
	default:
		return text + " " + value
	}
}

func flagLines(flags *pflag.FlagSet) string {
	var lines [][]string
	flags.VisitAll(func(f *pflag.Flag) {
		if !f.Hidden {
			lines = append(lines, []string{"  " + synopsis(f), f.Usage})
		}
	})
	return aligned(lines)
}

func libraries() string {
	return fmt.Sprintf("libhdf5 %s\nfilters: %s; through libhdf5: installed plugins\n",
		h5.LibraryVersion(), strings.Join(h5.BuiltinFilters(), ", "))
}
