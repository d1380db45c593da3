package convention

import (
	"fmt"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/rse"
)

// plainColumns gives a table of the commonest length.
func plainColumns(g *group) ([]spec.Column, error) {
	m, err := g.members()
	if err != nil {
		return nil, err
	}
	if len(m.arrays) == 0 {
		return nil, g.errorf("the group has no dataset with rows to make a table of: %s", m.summary())
	}
	pairOf := pairsByHalf(m.arrays)
	var lengths []int64
	for _, d := range m.arrays {
		if pairOf[d.name()] == nil {
			lengths = append(lengths, d.rows())
		}
	}
	return columnsOfLength(g, m, commonest(lengths)), nil
}

// unknownRows is the length of a table of nothing but run pairs.
const unknownRows = -1

// columnsOfLength gives the datasets of one length, and the run pairs, each at
// the place of its first half.
func columnsOfLength(g *group, m members, rows int64) []spec.Column {
	pairOf := pairsByHalf(m.arrays)
	taken := map[string]bool{}
	for _, d := range m.arrays {
		taken[d.name()] = pairOf[d.name()] == nil && d.rows() == rows
	}

	var columns []spec.Column
	var others []string
	placed := map[*Pair]bool{}
	for _, d := range m.arrays {
		switch pair := pairOf[d.name()]; {
		case pair == nil && d.rows() != rows:
			others = append(others, d.withLength())
		case pair == nil:
			columns = append(columns, d.plainColumn())
		case d.name() != pair.Index && d.name() != pair.Values:
			others = append(others, fmt.Sprintf("%s (%s is used instead)", d.name(), pair.Index))
		case !placed[pair]:
			placed[pair] = true
			column := spec.Pair(pair.Kind, g.child(pair.Index).path, g.child(pair.Values).path, rse.Options{})
			if column.Label = convert.Name(pair.Name); taken[pair.Name] {
				column.Label = convert.Name(pair.Values)
			}
			columns = append(columns, column)
		}
	}
	g.warnOfLeftOut(rows, append(others, m.leftOut...))
	return columns
}

// plainColumn leaves a 1-D compound without a label, to stand for its members.
func (d dataset) plainColumn() spec.Column {
	if d.element.Class == h5.Compound && len(d.shape) == 1 {
		return spec.Column{Path: d.path}
	}
	return d.column(d.name())
}

func (g *group) warnOfLeftOut(rows int64, others []string) {
	if len(others) > 0 && rows != unknownRows {
		g.warnf("left out of the table of %s: %s", counted(rows, "row"), enumerate(others))
	} else if len(others) > 0 {
		g.warnf("left out of the table: %s", enumerate(others))
	}
}

func (d dataset) withLength() string {
	return fmt.Sprintf("%s (%s)", d.name(), counted(d.rows(), "row"))
}

// pairsByHalf maps the name of each index and values to the values' preferred pair.
func pairsByHalf(arrays []dataset) map[string]*Pair {
	pairOf := map[string]*Pair{}
	for _, pair := range Pairs(namesOf(arrays)) {
		if pairOf[pair.Values] == nil {
			pairOf[pair.Values] = &pair
		}
		pairOf[pair.Index] = pairOf[pair.Values]
	}
	return pairOf
}

// commonest takes the longer on a tie.
func commonest(lengths []int64) int64 {
	best, counts := int64(unknownRows), map[int64]int{}
	for _, n := range lengths {
		if counts[n]++; counts[n] > counts[best] || counts[n] == counts[best] && n > best {
			best = n
		}
	}
	return best
}

// summary says what a group without arrays holds instead.
func (m members) summary() string {
	var parts []string
	add := func(noun string, names []string) {
		if len(names) > 0 {
			parts = append(parts, counted(int64(len(names)), noun)+" ("+enumerate(names)+")")
		}
	}
	add("group", m.groups)
	add("scalar", m.scalars)
	add("unreadable member", m.leftOut)
	switch {
	case len(parts) == 0:
		return "it holds no datasets or groups"
	case len(m.groups)+len(m.scalars) == 0:
		return "it holds " + parts[0]
	}
	return "it holds " + strings.Join(parts, " and ") + "; name one of those instead"
}
