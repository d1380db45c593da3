// Package e2e tests the built command together with the scripts and the documentation.
package e2e

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

const (
	python = "/usr/bin/python3"
	// patience only turns a hang into a failure.
	patience = 3 * time.Minute
)

// checkout is the module's root, and binFolder holds the built command.
var checkout, binFolder string

func TestMain(m *testing.M) {
	status, err := buildAndRun(m)
	if err != nil {
		log.Fatal(err)
	}
	os.Exit(status)
}

func buildAndRun(m *testing.M) (status int, err error) {
	if checkout, err = filepath.Abs(".."); err != nil {
		return 0, err
	}
	if binFolder, err = os.MkdirTemp("", "h5read-e2e-"); err != nil {
		return 0, err
	}
	defer func() { _ = os.RemoveAll(binFolder) }()
	// The version as make sets it, since the pages may show it.
	makefile, err := os.ReadFile(filepath.Join(checkout, "Makefile"))
	if err != nil {
		return 0, err
	}
	_, version, _ := strings.Cut(string(makefile), "VERSION = ")
	version, _, _ = strings.Cut(version, "\n")
	build := exec.Command("go", "build", "-ldflags", "-X main.version="+version, "-o", binFolder, "../cmd/h5read")
	if output, err := build.CombinedOutput(); err != nil {
		return 0, fmt.Errorf("building h5read: %w\n%s", err, output)
	}
	if err := os.Setenv("PATH", binFolder+":"+os.Getenv("PATH")); err != nil {
		return 0, err
	}
	return m.Run(), nil
}

// noteInputs lists the files that only child processes read. Otherwise go test
// would reuse a cached result after they change.
var noteInputs = sync.OnceValue(func() error {
	for _, folder := range []string{"arrowout", "cmd", "duckdb", "e2e/testdata", "h5", "internal", "rse", "scripts"} {
		err := filepath.WalkDir(filepath.Join(checkout, folder), func(path string, _ fs.DirEntry, err error) error {
			if name := filepath.Base(path); name == "node_modules" || name == "__pycache__" {
				return fs.SkipDir
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
})

// start runs a program in a process group of its own, which ends with the test.
func start(t *testing.T, dir string, stdout, stderr *bytes.Buffer, args ...string) *exec.Cmd {
	t.Helper()
	require.NoError(t, noteInputs())
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, stdout, stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	cmd.Cancel = func() error { return syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }
	cmd.WaitDelay = 10 * time.Second
	t.Cleanup(func() {
		cancel()
		_ = cmd.Wait()
	})
	require.NoError(t, cmd.Start())
	return cmd
}

type result struct {
	stdout, stderr string
	status         int
}

func run(t *testing.T, dir string, args ...string) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	cmd := start(t, dir, &stdout, &stderr, args...)
	_ = cmd.Wait() // The status tells.
	return result{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// succeed returns the stdout of a program that must not fail.
func succeed(t *testing.T, dir string, args ...string) string {
	t.Helper()
	r := run(t, dir, args...)
	require.Zero(t, r.status, "%q\n%s", args, r.stderr)
	return r.stdout
}

func duckDBReader(t *testing.T) string {
	t.Helper()
	readers := filepath.Join(checkout, "scripts", "readers")
	require.DirExists(t, filepath.Join(readers, "node_modules", "@duckdb"), "install nodejs and npm, and run make readers")
	return filepath.Join(readers, "duckdb.mjs")
}

// duckDB returns the rows of a query as JSON Lines.
func duckDB(t *testing.T, dir, query string) string {
	t.Helper()
	return succeed(t, dir, "node", duckDBReader(t), query)
}

var buildExtension = sync.OnceValues(func() ([]byte, error) {
	return exec.Command("make", "-C", checkout, "duckdb").CombinedOutput()
})

// extension returns the path of the DuckDB extension, which is up to date.
func extension(t *testing.T) string {
	t.Helper()
	output, err := buildExtension()
	require.NoError(t, err, "%s", output)
	return filepath.Join(checkout, "build", "h5read.duckdb_extension")
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(content), 0o755))
}
