package convention

import (
	"fmt"
	"slices"

	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/table/spec"
)

// variable is a dataset with its dimensions.
type variable struct {
	dataset
	dims []*Dimension
}

// axis tells dimensions apart as netCDF does: those without a scale by their length.
type axis struct {
	*Dimension
	length int64
}

func (v variable) axis(i int) axis {
	if v.dims[i] != nil {
		return axis{Dimension: v.dims[i]}
	}
	return axis{length: v.shape[i]}
}

func (v variable) axes() []axis {
	axes := make([]axis, len(v.dims))
	for i := range axes {
		axes[i] = v.axis(i)
	}
	return axes
}

func (a axis) String() string {
	if a.Dimension == nil {
		return fmt.Sprint(a.length)
	}
	return a.Name()
}

func (v variable) column() spec.Column {
	column := v.plainColumn()
	if column.Label != "" {
		column.Label = convert.Name(VariableName(v.name()))
	}
	return column
}

// variables are a group's datasets with rows, less those that only stand for a dimension.
type variables struct {
	members
	all    []variable
	netCDF bool
}

func (g *group) variables() (*variables, error) {
	if g.found != nil {
		return g.found, nil
	}
	m, err := g.members()
	if err != nil {
		return nil, err
	}
	g.found = &variables{members: m}
	dimensions := NewDimensions(g.file)
	for _, d := range m.arrays {
		dims, isScale := dimensions.Of(d.path, d.rank)
		g.found.netCDF = g.found.netCDF || slices.ContainsFunc(dims, func(d *Dimension) bool { return d != nil && d.NetCDF })
		if !isScale || !dims[0].Placeholder {
			g.found.all = append(g.found.all, variable{d, dims[:min(len(dims), len(d.shape))]})
		}
	}
	return g.found, nil
}

// recogniseNetCDF looks at every member, since a group itself bears no mark.
func recogniseNetCDF(g *group) string {
	if found, err := g.variables(); err == nil && found.netCDF {
		return "netCDF-4"
	}
	return ""
}

// netCDFColumns gives the variables that share the commonest first dimension.
func netCDFColumns(g *group) ([]spec.Column, error) {
	found, err := g.variables()
	if err != nil {
		return nil, err
	}
	if len(found.all) == 0 {
		return nil, g.errorf("the group has dimensions, but no variable along them to make a table of: %s", found.summary())
	}
	pairOf := pairsByHalf(found.arrays)
	first, rows := commonestFirstAxis(slices.DeleteFunc(slices.Clone(found.all), func(v variable) bool { return pairOf[v.name()] != nil }))
	m := members{leftOut: found.leftOut}
	var others []string
	short, named := map[string]bool{}, map[string]spec.Column{}
	for _, v := range found.all {
		if pairOf[v.name()] == nil {
			if v.axis(0) != first {
				others = append(others, fmt.Sprintf("%s (along %s)", VariableName(v.name()), v.axis(0)))
				continue
			}
			named[v.path], short[v.path] = v.column(), v.rows() < rows
			v.shape = append([]int64{rows}, v.shape[1:]...)
		}
		m.arrays = append(m.arrays, v.dataset)
	}
	columns := columnsOfLength(g, m, rows)
	for i, c := range columns {
		if c.Kind == spec.Dataset {
			if columns[i] = named[c.Path]; short[c.Path] {
				columns[i].Rows = rows
			}
		}
	}
	if len(others) > 0 {
		g.warnf("left out of the table along the dimension %s: %s; --tidy gives a row for each cell of a grid", first, enumerate(others))
	}
	return columns, nil
}

// commonestFirstAxis takes the longer on a tie, and returns its longest variable's rows too.
func commonestFirstAxis(all []variable) (best axis, rows int64) {
	counts, lengths := map[axis]int{}, map[axis]int64{}
	for _, v := range all {
		a := v.axis(0)
		counts[a], lengths[a] = counts[a]+1, max(lengths[a], v.rows())
	}
	rows = unknownRows
	for _, v := range all {
		if a := v.axis(0); counts[a] > counts[best] || counts[a] == counts[best] && lengths[a] > rows {
			best, rows = a, lengths[a]
		}
	}
	return best, rows
}
