package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/output"
)

// The exit statuses.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
)

// app is one run of the command: its streams, and the flags that subcommands share.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	access         accessFlags
	output         outputFlags
	progress       progress
	// started is set once cobra has accepted the command line.
	started bool
}

func newApp(stdin io.Reader, stdout, stderr io.Writer) *app {
	return &app{stdin: stdin, stdout: stdout, stderr: stderr}
}

// usageError is a fault of the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// multiline is an error whose line breaks are its own, and not a file's.
type multiline interface {
	error
	Multiline()
}

// asTyped leaves the options in messages as the command spells them.
func asTyped(word string) string { return word }

func (a *app) run(args []string) int {
	root := a.command(args)
	root.SetArgs(args)
	err := root.Execute()
	a.progress.clear()
	// Whoever closed the pipe has all that they want.
	if err == nil || errors.Is(err, syscall.EPIPE) && a.output.piped {
		return exitDone
	}
	lines := []string{err.Error()}
	if _, pointing := errors.AsType[multiline](err); pointing {
		lines = strings.Split(err.Error(), "\n")
	}
	for i := range lines {
		lines[i] = output.Escape(lines[i])
	}
	message := strings.Join(lines, "\n")
	if !a.started {
		message += "; see h5read --help"
	}
	a.say("h5read: %s\n", message)
	if _, usage := errors.AsType[usageError](err); usage || !a.started || errors.Is(err, arrowout.ErrInvalidQuery) {
		return exitUsage
	}
	return exitFailed
}

func (a *app) command(args []string) *cobra.Command {
	root := a.readCommand()
	root.Version = version
	root.SilenceErrors, root.SilenceUsage, root.DisableAutoGenTag = true, true, true
	root.PersistentPreRun = func(*cobra.Command, []string) { a.started = true }
	root.SetOut(pipeWatcher{a.stdout, &a.output.piped})
	root.SetErr(a.stderr)
	root.CompletionOptions.DisableDefaultCmd = true
	setHelp(root)

	// Cobra passes over the source "-", and would take a dataset named index
	// that follows it for a subcommand.
	subcommands := []*cobra.Command{a.lsCommand(), a.attrsCommand(), a.indexCommand(), completionCommand(), manCommand()}
	for _, cmd := range append(subcommands, root) {
		registerCompletions(cmd)
	}
	dash := slices.Index(args, stdinName)
	fromStdin := dash == 0 || dash > 0 && args[dash-1] != "-o" && args[dash-1] != "--output"
	if !fromStdin || slices.ContainsFunc(subcommands, func(c *cobra.Command) bool {
		return slices.Contains(args[:dash], c.Name())
	}) {
		root.AddCommand(subcommands...)
	}
	return root
}

// say writes to stderr, where a failure has nowhere to be reported.
func (a *app) say(format string, args ...any) {
	a.progress.clear()
	_, _ = fmt.Fprintf(a.stderr, format, args...)
}

func (a *app) warn(message string) { a.say("h5read: warning: %s\n", output.Escape(message)) }

// terminalWidth returns 0 unless stream is a terminal.
func terminalWidth(stream any) int {
	f, isFile := stream.(*os.File)
	if !isFile || !term.IsTerminal(int(f.Fd())) {
		return 0
	}
	if width, _, err := term.GetSize(int(f.Fd())); err == nil && width > 0 {
		return width
	}
	return 80
}
