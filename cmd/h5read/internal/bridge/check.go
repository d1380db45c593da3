package bridge

import (
	"context"
	"strings"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/output"
)

// check streams the schema alone, and returns what else Python says of a table.
func (j *job) check(ctx context.Context) (any, error) {
	var reports []arrowout.ColumnReport
	j.query.Explain = func(r []arrowout.ColumnReport) { reports = r }
	empty, err := j.noRows(ctx)
	if err != nil {
		return nil, err
	}
	types, full := []string{}, []string{}
	for _, field := range empty.Schema().Fields() {
		types = append(types, output.TypeName(field.Type))
	}
	for _, report := range reports {
		if !j.mayBeNull(report) {
			full = append(full, report.Name)
		}
	}
	return notice{"source": j.query.Sources[0].Name(), "types": types, "never_null": full}, j.stream(empty)
}

func (j *job) noRows(ctx context.Context) (array.RecordReader, error) {
	if j.Listing == "" {
		schema, err := arrowout.Schema(ctx, j.query)
		if err != nil {
			return nil, err
		}
		return array.NewRecordReader(schema, nil)
	}
	r, err := j.open(ctx)
	if err != nil {
		return nil, err
	}
	defer r.Release()
	return array.NewRecordReader(r.Schema(), nil)
}

// mayBeNull errs towards yes, since a later file may have fills or masks that
// the first has not. It holds for integers and booleans, whose type in pandas
// depends on it.
func (j *job) mayBeNull(r arrowout.ColumnReport) bool {
	masked := j.query.Missing[r.Name] != "" || j.query.Flatten && len(j.query.Missing) > 0
	return masked || j.query.Decode || r.Convention != "" ||
		strings.HasPrefix(r.Spec, "--dict") || strings.Contains(r.Spec, "lenient")
}
