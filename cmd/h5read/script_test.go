package main

import (
	"cmp"
	"errors"
	goversion "go/version"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/h5read/h5read/h5"
)

// TestScripts runs the transcripts in testdata, each beside its own copy of the
// fixtures. They have these commands besides testscript's:
//
//	h5read ARG...        must succeed
//	fails N ARG...       h5read must end with status N, one plain message and no output
//	prints LINE...       the last standard output was exactly these lines
//	column NAME CELL...  the last standard output was CSV with this column
//	python FILE          runs a script that uses h5py
//
// The condition [hdf5:1.12] holds if libhdf5 is of that version or later.
func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Dir(binary)+string(os.PathListSeparator)+env.Getenv("PATH"))
			return exec.Command("cp", "-RP", fixture("")+"/.", env.WorkDir).Run()
		},
		Condition: func(condition string) (bool, error) {
			least, known := strings.CutPrefix(condition, "hdf5:")
			if !known {
				return false, errors.New("unknown condition " + condition)
			}
			return goversion.Compare("go"+h5.LibraryVersion(), "go"+least) >= 0, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"h5read": positive(func(ts *testscript.TestScript, args []string) { ts.Check(ts.Exec(binary, args...)) }),
			"python": positive(func(ts *testscript.TestScript, args []string) { ts.Check(ts.Exec(python, args...)) }),
			"fails":  positive(fails),
			"prints": positive(prints),
			"column": positive(column),
		},
	})
}

func positive(command func(*testscript.TestScript, []string)) func(*testscript.TestScript, bool, []string) {
	return func(ts *testscript.TestScript, negated bool, args []string) {
		if negated {
			ts.Fatalf("this command cannot be negated")
		}
		command(ts, args)
	}
}

// An expression's error has two more lines, which point at its place.
var plainMessage = regexp.MustCompile(`^(h5read: warning: .*\n)*h5read: .*\n(  .*\n +\^\n)?$`)

func fails(ts *testscript.TestScript, args []string) {
	err := ts.Exec(binary, args[1:]...)
	if exit, ok := errors.AsType[*exec.ExitError](err); !ok || strconv.Itoa(exit.ExitCode()) != args[0] {
		ts.Fatalf("want exit status %s, got %v", args[0], err)
	}
	if ts.ReadFile("stdout") != "" || !plainMessage.MatchString(ts.ReadFile("stderr")) {
		ts.Fatalf("want one plain message and no output")
	}
}

func prints(ts *testscript.TestScript, lines []string) {
	if want := strings.Join(lines, "\n") + "\n"; ts.ReadFile("stdout") != want {
		ts.Fatalf("want:\n%s", want)
	}
}

// column takes "null" for an empty cell. No cell may be quoted.
func column(ts *testscript.TestScript, want []string) {
	at := -1
	var got []string
	for line := range strings.Lines(ts.ReadFile("stdout")) {
		cells := strings.Split(strings.TrimSuffix(line, "\n"), ",")
		if at < 0 {
			if at = slices.Index(cells, want[0]); at < 0 {
				ts.Fatalf("there is no column %q", want[0])
			}
		}
		got = append(got, cmp.Or(cells[at], "null"))
	}
	if !slices.Equal(got, want) {
		ts.Fatalf("the column is %v", got)
	}
}
