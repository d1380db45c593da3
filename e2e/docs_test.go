package e2e

// The examples of README.md and docs/*.md run in page order, in one bash a
// page, in a folder that looks like the checkout's root. By a block's tag:
//
//	console  A transcript. "$ " starts a command, and a backslash continues it.
//	         The lines after it are its stdout and stderr; "..." is any lines.
//	sql      Runs in a fresh DuckDB, with the extension loaded if it calls that. It must
//	         print the next block, if that is a csv or an error, and else succeed.
//	go       If it starts with "package main", must print the next block, a text.
//
// Other blocks are not run.

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const anyLines = "..."

// example is a shell command and the lines that it must print.
type example struct {
	line        int
	command     string
	want        []string
	mustSucceed bool
}

func TestDocs(t *testing.T) {
	transcripts := 0
	for _, pattern := range []string{"README.md", "docs/*.md"} {
		paths, err := filepath.Glob(filepath.Join("..", pattern))
		require.NoError(t, err)
		for _, path := range paths {
			p := readPage(t, path)
			for _, b := range p.blocks {
				if b.tag == "console" {
					transcripts++
				}
			}
			t.Run(filepath.Base(path), func(t *testing.T) {
				t.Parallel()
				assert.Empty(t, p.brokenLinks(t), "broken links")
				for _, fault := range p.runExamples(t) {
					t.Error(fault)
				}
			})
		}
	}
	require.NotZero(t, transcripts, "no page has a console block")
}

func TestWrongExamplesAreFound(t *testing.T) {
	t.Parallel()
	assert.Empty(t, readPage(t, "testdata/right.md").runExamples(t))
	var lines []string
	for _, fault := range readPage(t, "testdata/wrong.md").runExamples(t) {
		lines = append(lines, strings.Split(fault, ":")[1])
	}
	assert.Equal(t, []string{"7", "9", "11", "12", "15", "19", "23"}, lines)
}

// runExamples returns a message for each example that is wrong.
func (p page) runExamples(t *testing.T) (faults []string) {
	dir, results := newWorkspace(t), t.TempDir()
	examples := p.examples(t, dir)
	var script strings.Builder
	for i, e := range examples {
		// The last step leaves $? as the command set it.
		fmt.Fprintf(&script, "eval %s >%[2]s 2>&1; _status=$?; echo $_status >%[2]s.status; (exit $_status)\n",
			quote(e.command), quote(filepath.Join(results, strconv.Itoa(i))))
	}
	writeFile(t, filepath.Join(results, "script"), script.String())
	run(t, dir, "bash", filepath.Join(results, "script"))
	for i, e := range examples {
		path := filepath.Join(results, strconv.Itoa(i))
		require.FileExists(t, path+".status", "%s:%d: the command hung or ended the shell", p.path, e.line)
		got, status := readFile(t, path), strings.TrimSpace(readFile(t, path+".status"))
		if !matches(e.want, got) || e.mustSucceed && status != "0" {
			faults = append(faults, fmt.Sprintf("%s:%d: %s\n--- the page has\n%s\n--- but with exit status %s, it printed\n%s",
				p.path, e.line, e.command, strings.Join(e.want, "\n"), status, got))
		}
	}
	return faults
}

// newWorkspace returns a folder with a copy of testdata, and links to scripts, bin and build.
func newWorkspace(t *testing.T) string {
	dir := t.TempDir()
	require.NoError(t, os.CopyFS(filepath.Join(dir, "testdata"), os.DirFS(filepath.Join(checkout, "testdata"))))
	require.NoError(t, os.Symlink(filepath.Join(checkout, "scripts"), filepath.Join(dir, "scripts")))
	require.NoError(t, os.Symlink(filepath.Join(checkout, "build"), filepath.Join(dir, "build")))
	require.NoError(t, os.Symlink(binFolder, filepath.Join(dir, "bin")))
	return dir
}

func (p page) examples(t *testing.T, dir string) (examples []example) {
	for i, b := range p.blocks {
		inWorkspace := func(command string, want []string) {
			examples = append(examples, example{b.line, fmt.Sprintf("(cd %s && %s)", quote(dir), command), want, true})
		}
		switch {
		case b.tag == "console":
			require.True(t, strings.HasPrefix(b.text(), "$ "), "%s:%d: a transcript starts with a command", p.path, b.line)
			examples = append(examples, transcript(b)...)
		case b.tag == "sql":
			command, next := "node "+quote(duckDBReader(t))+" --csv ", p.blocks[min(i+1, len(p.blocks)-1)]
			if strings.Contains(b.text(), "h5_") {
				command += quote("LOAD '"+extension(t)+"'") + " "
			}
			switch command += quote(b.text()); next.tag {
			case "csv":
				inWorkspace(command, next.lines)
			case "error":
				inWorkspace("! "+command, append(next.lines, anyLines))
			default:
				inWorkspace(command, []string{anyLines})
			}
		case b.tag == "go" && strings.HasPrefix(b.text(), "package main"):
			require.True(t, i+1 < len(p.blocks) && p.blocks[i+1].tag == "text",
				"%s:%d: a text block with its output follows a program", p.path, b.line)
			program := filepath.Join(t.TempDir(), "main")
			writeFile(t, program+".go", b.text())
			inWorkspace(fmt.Sprintf("go build -C %s -o %[2]s %[2]s.go && %[2]s", quote(checkout), quote(program)), p.blocks[i+1].lines)
		}
	}
	return examples
}

func transcript(b block) (examples []example) {
	for i := 0; i < len(b.lines); {
		e := example{line: b.line + 1 + i, command: strings.TrimPrefix(b.lines[i], "$ ")}
		for i++; i < len(b.lines) && strings.HasSuffix(e.command, `\`); i++ {
			e.command += "\n" + b.lines[i]
		}
		for ; i < len(b.lines) && !strings.HasPrefix(b.lines[i], "$ "); i++ {
			e.want = append(e.want, b.lines[i])
		}
		// A bare "..." would match any error too.
		e.mustSucceed = slices.Equal(e.want, []string{anyLines})
		examples = append(examples, e)
	}
	return examples
}

func matches(want []string, got string) bool {
	var pattern strings.Builder
	for _, line := range want {
		if line == anyLines {
			pattern.WriteString(`(?:.*\n)*`)
		} else {
			pattern.WriteString(regexp.QuoteMeta(line) + `\n`)
		}
	}
	// A page cannot show that the last line has no end.
	if got != "" && !strings.HasSuffix(got, "\n") {
		got += "\n"
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(got)
}

func quote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// The recipe's batch script runs under bash, with the variable that Slurm would set.
func TestSlurmRecipe(t *testing.T) {
	t.Parallel()
	blocks := readPage(t, "../docs/recipes.md").blocks
	at := slices.IndexFunc(blocks, func(b block) bool { return slices.Contains(b.lines, "#SBATCH --array=0-3") })
	require.NotEqual(t, -1, at, "no batch script of four tasks")
	dir := newWorkspace(t)
	writeFile(t, filepath.Join(dir, "convert.sbatch"), blocks[at].text())
	succeed(t, dir, "bash", "-ec", "for k in 2 0 3 1; do SLURM_ARRAY_TASK_ID=$k ./convert.sbatch; done")

	want := succeed(t, dir, python, "-c", `
import h5py
with h5py.File("testdata/runs.h5") as file:
    edges = {name: dataset[:] for name, dataset in file["edges"].items()}
for timestamp, state in zip(edges["timestamp"], edges["state_values"].repeat(edges["lengths"])):
    print('{"timestamp":%d,"state":%d}' % (timestamp, state))`)
	assert.Equal(t, 10000, strings.Count(want, "\n"))
	assert.Equal(t, want, duckDB(t, dir, "FROM 'slurm-parts/*.parquet'"))
}
