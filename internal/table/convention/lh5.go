package convention

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/spec"
)

// In LEGEND's LH5, the attribute datatype says what each object is. A table is
// a group, "table{a,b}", and so is a vector of vectors, whose cumulative_length
// cuts its flattened_data, which may be such a vector again.
const (
	lh5Datatype = "datatype"
	lh5Vectors  = "array<1>{array<1>{"
)

// mostNesting also bounds how often one table may be met, since links can make
// a small file an enormous tree.
const mostNesting = 64

var errLH5Nesting = fmt.Errorf("the LH5 table nests over %d deep, or holds one table that often", mostNesting)

func recogniseLH5(g *group) string {
	switch datatype := g.mark(lh5Datatype); {
	case strings.HasPrefix(datatype, "table{"):
		return "LH5 table"
	case strings.HasPrefix(datatype, lh5Vectors) && g.path != "":
		return "LH5 vector of vectors"
	}
	return ""
}

// lh5Column is a column that joins the table if it has the table's rows.
type lh5Column struct {
	spec.Column
	name     string
	rows     int64
	declared bool
}

// lh5Walk gathers the columns of a table and of the tables in it.
type lh5Walk struct {
	columns []lh5Column
	// leftOut are names, each with its reason.
	leftOut []string
	// visits are counted by address.
	visits map[uint64]int
}

func lh5Columns(g *group) ([]spec.Column, error) {
	if strings.HasPrefix(g.mark(lh5Datatype), lh5Vectors) {
		column, _, err := lh5List(g.object, 0)
		column.Label = convert.Name(g.name())
		return []spec.Column{column}, err
	}
	w := lh5Walk{visits: map[uint64]int{}}
	if err := w.table(g.object, "", 0); err != nil {
		return nil, err
	}
	g.accountFor(lh5Fields(g.object)...)
	var lengths []int64
	for _, c := range w.columns {
		if c.declared {
			lengths = append(lengths, c.rows)
		}
	}
	if len(lengths) == 0 {
		return nil, g.errorf("the LH5 table has no column to read: %s", cmp.Or(enumerate(w.leftOut), "it declares none"))
	}
	rows := commonest(lengths)
	var columns []spec.Column
	for _, c := range w.columns {
		if c.rows == rows {
			columns = append(columns, c.Column)
		} else {
			w.leftOut = append(w.leftOut, fmt.Sprintf("%s (%s)", c.name, counted(c.rows, "row")))
		}
	}
	g.warnOfLeftOut(rows, w.leftOut)
	return columns, nil
}

func lh5Fields(table object) []string {
	list := strings.TrimSuffix(strings.TrimPrefix(table.text(lh5Datatype), "table{"), "}")
	var fields []string
	seen := map[string]bool{"": true}
	for field := range strings.SplitSeq(list, ",") {
		if field = strings.TrimSpace(field); !seen[field] {
			fields, seen[field] = append(fields, field), true
		}
	}
	return fields
}

// table adds the datasets in the group's own order, then the subgroups as declared.
func (w *lh5Walk) table(table object, prefix string, depth int) error {
	found, err := table.file.Stat(table.path)
	if err != nil {
		return err
	}
	if w.visits[found.Address]++; max(depth, w.visits[found.Address]) > mostNesting {
		return table.errorf("%w", errLH5Nesting)
	}
	fields := lh5Fields(table)
	m, err := table.members()
	if err != nil {
		return err
	}
	for _, d := range m.arrays {
		column := d.column(prefix + d.name())
		if prefix == "" {
			column = d.plainColumn()
		}
		w.columns = append(w.columns, lh5Column{column, prefix + d.name(), d.rows(), slices.Contains(fields, d.name())})
	}
	for _, name := range m.leftOut {
		w.leftOut = append(w.leftOut, prefix+name)
	}
	for _, field := range fields {
		switch member := table.child(field); {
		case member.is(h5.KindGroup):
			if err := w.subgroup(member, prefix+field, depth+1); err != nil {
				return err
			}
		case !member.exists():
			w.leftOut = append(w.leftOut, prefix+field+" (declared, but missing)")
		}
	}
	return nil
}

func (w *lh5Walk) subgroup(member object, name string, depth int) error {
	switch datatype := member.text(lh5Datatype); {
	case strings.HasPrefix(datatype, "table{"):
		return w.table(member, name+".", depth)
	case strings.Contains(datatype, "encoded_"):
		w.leftOut = append(w.leftOut, fmt.Sprintf("%s (compressed with LEGEND's own codec %q)", name, member.text("codec")))
	case strings.HasPrefix(datatype, lh5Vectors):
		column, rows, err := lh5List(member, depth)
		if errors.Is(err, errLH5Nesting) {
			return err
		} else if err != nil {
			w.leftOut = append(w.leftOut, fmt.Sprintf("%s (%v)", name, cause(err)))
			break
		}
		column.Label = convert.Name(name)
		w.columns = append(w.columns, lh5Column{column, name, rows, true})
	default:
		w.leftOut = append(w.leftOut, fmt.Sprintf("%s (a subgroup of the datatype %q)", name, datatype))
	}
	return nil
}

func lh5List(vectors object, depth int) (list spec.Column, rows int64, err error) {
	if depth > mostNesting {
		return list, 0, vectors.errorf("%w", errLH5Nesting)
	}
	ends, err := vectors.array("cumulative_length")
	if err != nil {
		return list, 0, err
	}
	flattened := vectors.child("flattened_data")
	items := spec.Column{Path: flattened.path}
	if flattened.is(h5.KindGroup) {
		items, _, err = lh5List(flattened, depth+1)
	} else {
		_, err = vectors.array(flattened.name())
	}
	return spec.Column{Kind: spec.List, Path: ends.path, Values: &items}, ends.rows(), err
}
