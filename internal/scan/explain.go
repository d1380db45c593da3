package scan

import (
	"slices"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/read/fetch"
	"github.com/h5read/h5read/internal/table/bind"
	"github.com/h5read/h5read/internal/table/spec"
)

// Report says how one column was read.
type Report struct {
	Name, Spec, Convention    string
	ReadPath, Encoding        string
	BlocksRead, BlocksSkipped int64
}

// Explain reports on the files that have been closed.
func (s *Scan) Explain() []Report {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return slices.Clone(s.reports)
}

func (s *Scan) describe() {
	needed := s.shape.needed(s.counting.Load())
	fields := map[int]int{}
	for at, i := range s.shape.output {
		fields[i] = at
	}
	for i, c := range s.first.columns {
		r := Report{Name: c.Name, Spec: s.first.table.Syntax(c), Convention: c.Convention, ReadPath: "not read", Encoding: "not output"}
		if _, read := slices.BinarySearch(needed, i); read {
			r.ReadPath = readPath(c)
		}
		if at, output := fields[i]; output {
			switch s.shape.schema.Field(at).Type.ID() {
			case arrow.RUN_END_ENCODED:
				r.Encoding = "run-end encoded"
			case arrow.DICTIONARY:
				r.Encoding = "dictionary"
			default:
				r.Encoding = "flat"
			}
		}
		s.reports = append(s.reports, r)
	}
}

func readPath(c *bind.Column) string {
	if readers := column.Unwrap(c.Column).Readers(); len(readers) > 0 {
		return string(readers[0].Route)
	}
	switch _, isAxis := column.Unwrap(c.Column).(*column.Axis); {
	case c.Spec.Kind != spec.Dataset && !c.Spec.Kind.IsPair(), c.Spec.Recipe != nil:
		return "computed"
	case c.Spec.Kind == spec.Dataset && !isAxis:
		return "constant"
	}
	return "runs in memory"
}

func (s *Scan) countBlocks(p *part) {
	for i := range s.reports {
		for _, reader := range column.Unwrap(p.columns[i].Column).Readers() {
			if reader.FellBack() {
				s.reports[i].ReadPath = string(fetch.Hyperslab)
			}
			read, total := reader.Blocks()
			s.reports[i].BlocksRead += read
			s.reports[i].BlocksSkipped += max(total-read, 0)
		}
	}
}
