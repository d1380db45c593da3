// Package bridge is the command's half of the Python package, whose other half
// is python/h5read/_job.py. They ship together, so what they say is private.
//
// Standard input is a socket on which both send lines of JSON. Python's first
// is a [request], which keeps secrets and long lists out of the arguments. The
// command answers with notices, of which the last is "done" or "error". Arrow
// data goes through shared memory (see [ring]). When Python hangs up, the
// command ends at once.
package bridge

import (
	"context"
	"io"
	"math"
	"slices"
	"time"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/output"
)

// Flag, as the only argument, selects the bridge.
const Flag = "--for-python"

// GCPercent keeps a long reading near the memory of a short one. The heap is mostly
// buffers, which cost the collector nothing, and garbage would grow to their size.
const GCPercent = 25

const progressInterval = 100 * time.Millisecond

// job is one request being served.
type job struct {
	request
	line  *line
	query arrowout.Query
	// expected is the rows in all, if the rest is like what has been read.
	expected   int64
	progressAt time.Time
}

// Serve does the one job that arrives on socket, and returns the exit status.
func Serve(socket io.ReadWriter, version string) int {
	j := job{line: newLine(socket)}
	j.Output.Version = version
	result, err := j.run(context.Background())
	if err != nil {
		j.line.send(failure(err))
		return 1
	}
	j.line.send(notice{"done": result})
	return 0
}

func (j *job) run(ctx context.Context) (result any, err error) {
	if err := j.line.open(&j.request); err != nil {
		return nil, err
	}
	if err := j.Ring.open(); err != nil {
		return nil, err
	}
	if j.query, err = j.request.query(j.line); err != nil {
		return nil, err
	}
	j.query.Warn = func(message string) { j.line.send(notice{"warning": output.Escape(message)}) }
	j.query.Progress, j.query.Spell, j.query.Allocator = j.noteProgress, spell, arrowout.ReusingAllocator()
	if j.Explain {
		j.query.Explain = j.explain
	}
	switch j.Goal {
	case "check":
		return j.check(ctx)
	case "count":
		return j.count(ctx)
	case "files":
		return j.files(ctx)
	case "lend":
		return nil, j.lend(ctx)
	case "write":
		return nil, j.write(ctx)
	}
	r, err := j.open(ctx)
	if err != nil {
		return nil, err
	}
	defer r.Release()
	return nil, j.stream(r)
}

func (j *job) noteProgress(rows int64, done float64) {
	if done > 0 {
		j.expected = int64(min(math.Ceil(float64(rows)/done), 1<<62))
	}
	if now := time.Now(); done == 1 || now.After(j.progressAt) {
		j.progressAt = now.Add(progressInterval)
		j.line.send(notice{"progress": []any{rows, done}})
	}
}

func (j *job) explain(reports []arrowout.ColumnReport) {
	reports = slices.Clone(reports)
	for i := range reports {
		reports[i].Name, reports[i].Spec = output.Escape(reports[i].Name), output.Escape(reports[i].Spec)
	}
	j.line.send(notice{"explain": reports})
}

func (j *job) open(ctx context.Context) (array.RecordReader, error) {
	switch j.Listing {
	case "ls":
		return arrowout.Tree(ctx, j.query, string(j.Path))
	case "attrs":
		return arrowout.Attributes(ctx, j.query, string(j.Path))
	}
	return arrowout.Open(ctx, j.query)
}

func (j *job) stream(r array.RecordReader) error {
	w := &ringWriter{ring: j.Ring, line: j.line, expected: &j.expected}
	defer w.flush()
	return output.Write(w, flushing{r, w}, output.Options{Format: output.Arrow, Spell: spell})
}

func (j *job) count(ctx context.Context) (n int64, err error) {
	if j.Listing == "" {
		return arrowout.Count(ctx, j.query)
	}
	r, err := j.open(ctx)
	if err != nil {
		return 0, err
	}
	defer r.Release()
	for r.Next() {
		n += r.Record().NumRows()
	}
	return n, r.Err()
}

// files returns, for each source that is a local path or glob, the paths that
// it stands for now. A URL has none, as its name lacks its secrets.
func (j *job) files(ctx context.Context) ([][][]byte, error) {
	paths := make([][][]byte, len(j.Sources))
	for i, given := range j.Sources {
		if given.Size != nil || arrowout.IsURL(string(given.Text)) {
			continue
		}
		found, err := j.query.Sources[i].Expand(ctx)
		if err != nil {
			return nil, err
		}
		for _, source := range found {
			paths[i] = append(paths[i], []byte(source.Name()))
		}
	}
	return paths, nil
}
