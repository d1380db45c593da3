package hosts

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/duckdb/duckdb-go/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var corpus = flag.String("corpus", "", "compare every HDF5 file below this folder, and not the fixtures")

const (
	// cells is how many values are compared at the start of a dataset: more than a chunk has rows.
	cells, widestRow = 5000, 200_000
	// perKind is how many groups, and datasets of one type and rank, are compared in a file.
	perKind = 2
)

func TestSameAsTheCommand(t *testing.T) {
	paths := []string{"kinds.h5", "testdata/types.h5"}
	if *corpus != "" {
		paths = nil
		require.NoError(t, filepath.WalkDir(*corpus, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				paths = append(paths, path)
			}
			return err
		}))
	}
	c := comparison{session: loaded(t)}
	stderrOf(t, func() {
		for _, path := range paths {
			c.file(path)
		}
	})
	t.Logf("DuckDB %s: %d tables are the same, %d fail in both, and %d crash libhdf5", version, c.same, c.refused, c.crashed)
	assert.Greater(t, c.same, 100)
}

type comparison struct {
	session
	same, refused, crashed int
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

func (c *comparison) file(path string) {
	entries := c.compare("h5_tree("+quote(path)+")", "ls", path)
	if entries == nil {
		return
	}
	c.compare("h5_attributes("+quote(path)+")", "attrs", path)
	seen := map[string]int{}
	for _, entry := range entries {
		shape, _ := entry["shape"].([]any)
		width := 1.0
		for _, n := range shape[min(1, len(shape)):] {
			size, _ := n.(json.Number).Float64()
			width *= max(size, 1)
		}
		kind := fmt.Sprint(entry["kind"], entry["type"], len(shape))
		if entry["kind"] == "group" {
			kind += childNames(entries, entry["path"].(string))
		}
		if seen[kind]++; seen[kind] > perKind || width > widestRow {
			continue
		}
		name, rows := entry["path"].(string), fmt.Sprintf("0:%d", max(cells/int(width), 1))
		if entry["kind"] == "group" {
			rows = "0:20"
		}
		// The fixtures are of types, which decoding does not add to.
		for _, decode := range []bool{false, true}[:1+min(len(*corpus), 1)] {
			c.compare(fmt.Sprintf("h5_read(%s, %s, rows := '%s', decode := %t)", quote(path), quote(name), rows, decode),
				path, name, "--rows", rows, fmt.Sprintf("--decode=%t", decode))
		}
	}
}

// childNames tells groups of different makes apart.
func childNames(entries []map[string]any, group string) (names string) {
	for _, entry := range entries {
		if folder, name := filepath.Split(entry["path"].(string)); folder == group+"/" {
			names += name
		}
	}
	return names
}

var lastLine, optionWords = regexp.MustCompile(`.*\n$`), regexp.MustCompile(`--|h5read [a-z]|option `)

// compare returns the command's rows.
func (c *comparison) compare(table string, arguments ...string) (want []map[string]any) {
	var message bytes.Buffer
	run := exec.Command(command, append(arguments, "--format", "jsonl")...)
	run.Stderr = &message
	output, commandErr := run.Output()
	if commandErr != nil && strings.Contains(message.String(), "reading crashed") {
		c.crashed++
		return nil
	}
	names, got, err := c.table("FROM " + table)
	if commandErr != nil || err != nil {
		c.refused++
		assert.True(c.t, commandErr != nil && err != nil, "%s\nSQL: %v\nthe command: %s", table, err, &message)
		// Only the names of options differ between the two messages.
		if last := lastLine.FindString(message.String()); !optionWords.MatchString(last) {
			assert.ErrorContains(c.t, err, strings.TrimSpace(last), table)
		}
		return nil
	}
	for decoder := json.NewDecoder(bytes.NewReader(output)); decoder.More(); {
		var row map[string]any
		decoder.UseNumber()
		require.NoError(c.t, decoder.Decode(&row))
		want = append(want, row)
	}
	if !assert.Equal(c.t, len(want), len(got), table) {
		return want
	}
	for i, values := range got {
		row := map[string]any{}
		for place, name := range names {
			row[name] = values[place]
		}
		if !same(want[i], row) {
			c.t.Errorf("%s, row %d:\nSQL: %.300s\nthe command: %.300s", table, i, fmt.Sprint(row), fmt.Sprint(want[i]))
			return want
		}
	}
	c.same++
	return want
}

// same reports whether a value in the command's JSON is one that DuckDB gave.
func same(want, got any) bool {
	text := fmt.Sprint(want)
	switch got := got.(type) {
	case map[string]any:
		members, _ := want.(map[string]any)
		return len(members) == len(got) && !slices.ContainsFunc(slices.Collect(maps.Keys(got)), func(name string) bool {
			member, found := members[name]
			if !found {
				member, found = members[strings.TrimSuffix(name, "_1")]
			}
			if !found {
				member, found = members[strings.TrimSuffix(name, "_2")]
			}
			return !found || !same(member, got[name])
		})
	case []any:
		items, isList := want.([]any)
		return isList && slices.EqualFunc(items, got, same)
	case float32:
		return sameFloat(text, float64(got), 32)
	case float64:
		return sameFloat(text, got, 64)
	case []byte:
		return want == base64.StdEncoding.EncodeToString(got)
	case time.Time:
		instant, err := time.Parse(time.RFC3339, strings.TrimSuffix(text, "Z")+"Z")
		return err == nil && instant.Equal(got)
	case duckdb.Interval:
		// JSON has the count without its unit, which TestTypes checks.
		count, err := strconv.ParseInt(text, 10, 64)
		return err == nil && slices.Contains([]int64{count * 1e6, count * 1e3, count, count / 1e3}, got.Micros)
	case nil, bool, string:
		return want == got
	}
	return want == json.Number(fmt.Sprint(got))
}

func sameFloat(text string, got float64, bits int) bool {
	want, err := strconv.ParseFloat(text, bits)
	return err == nil && (math.Float64bits(want) == math.Float64bits(got) || math.IsNaN(want) && math.IsNaN(got))
}
