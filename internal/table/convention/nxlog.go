package convention

import (
	"strings"

	"github.com/h5read/h5read/internal/table/spec"
)

// A NeXus NXlog has a row for each of its times. Its summaries, such as
// average_value, are arrays of one element at SNS, and often outnumber the rest.

func recogniseLog(g *group) string {
	if strings.TrimSpace(g.mark("NX_class")) == "NXlog" {
		return "NXlog"
	}
	return ""
}

func logColumns(g *group) ([]spec.Column, error) {
	m, err := g.members()
	if err != nil {
		return nil, err
	}
	if times, found := m.array("time"); found {
		return columnsOfLength(g, m, times.rows()), nil
	}
	return plainColumns(g) // the standard makes time optional
}
