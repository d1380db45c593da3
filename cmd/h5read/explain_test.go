package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/output"
)

// inProcess spares the many small runs below a process each.
func inProcess(args ...string) (stdout, stderr string, status int) {
	var out, messages bytes.Buffer
	status = newApp(nil, &out, &messages).run(append(args, "--format", "jsonl", "--threads", "1"))
	return out.String(), messages.String(), status
}

// jsonColumns returns the cells of each column of JSON Lines.
func jsonColumns(t *testing.T, lines string) map[string][]string {
	columns := map[string][]string{}
	for line := range strings.Lines(lines) {
		var row map[string]json.RawMessage
		require.NoError(t, json.Unmarshal([]byte(line), &row))
		for name, cell := range row {
			name = output.Escape(name)
			columns[name] = append(columns[name], string(cell))
		}
	}
	return columns
}

var explained = regexp.MustCompile(`(?m)^(.*?)  +(?:direct|hyperslab|computed|constant|runs in memory).*?(?: skipped| -)  +(.*?)(?: \([^()']*\))?$`)

// shellWords returns the arguments that bash makes of each spec.
func shellWords(t *testing.T, specs [][]string) (all [][]string) {
	var script strings.Builder
	for _, spec := range specs {
		script.WriteString(`printf '%s\0' ` + spec[2] + `; printf '\1'` + "\n")
	}
	for words := range strings.SplitSeq(newProcess(t, "bash", "-c", script.String()).succeeds(t), "\x00\x01") {
		all = append(all, strings.Split(words, "\x00"))
	}
	return all
}

// typeBack reads each spec that --explain prints for a table, and returns how many there are.
func typeBack(t *testing.T, file string, args ...string) int {
	rows, report, status := inProcess(append([]string{file, "--explain"}, args...)...)
	if status != exitDone || rows == "" {
		return 0
	}
	want, specs := jsonColumns(t, rows), explained.FindAllStringSubmatch(report, -1)
	require.Len(t, specs, len(want), report)
	words := shellWords(t, specs)
	for i, spec := range specs {
		typed := append([]string{file}, words[i]...)
		// Run starts take their length from another column.
		if strings.HasPrefix(spec[2], "--rse") {
			typed = append(append(typed, "whole="+args[0]), "--select", spec[1])
		}
		rows, message, status := inProcess(typed...)
		require.Equal(t, exitDone, status, "%q: %s", typed, message)
		got := jsonColumns(t, rows)
		require.Len(t, got, 1, "%q", typed)
		for _, cells := range got {
			require.Equal(t, want[spec[1]], cells, "%q", typed)
		}
	}
	return len(specs)
}

func TestExplainPrintsWhatCanBeTypedBack(t *testing.T) {
	records, err := filepath.Glob(fixture("conventions/*.expected.json"))
	require.NoError(t, err)
	for _, record := range records {
		text, err := os.ReadFile(record)
		require.NoError(t, err)
		var tables map[string]any
		require.NoError(t, json.Unmarshal(text, &tables))
		specs := 0
		for group := range tables {
			specs += typeBack(t, strings.TrimSuffix(record, "expected.json")+"h5", group)
		}
		require.Positive(t, specs, record)
	}
	for file, queries := range map[string][]string{
		"weather.nc":  {"/", "/ --tidy", "rain[:,1] sun --tidy", "height --flatten"},
		"oddities.nc": {"/"},
		"banks.h5":    {"--each entry/bank*"},
		"tracks.h5":   {"hit --flatten", `\-x=xyz[:,1:] --list count,xyz[:,0],lengths --list first,height,starts,base=1`},
	} {
		for _, query := range queries {
			require.Positive(t, typeBack(t, fixture("grids/"+file), strings.Fields(query)...), query)
		}
	}
}

func TestTidyAgreesWithXarray(t *testing.T) {
	text, err := os.ReadFile(fixture("grids/weather.expected.json"))
	require.NoError(t, err)
	var tables map[string]string
	require.NoError(t, json.Unmarshal(text, &tables))
	require.NotEmpty(t, tables)
	for names, want := range tables {
		require.Equal(t, want, h5read(t, append([]string{fixture("grids/weather.nc"), "--tidy"}, strings.Fields(names)...)...).succeeds(t))
	}
}
