// Package convention turns a group into the columns of a table, by the convention
// that the group follows. It reads names, attributes and a few values that
// describe the table, but never its rows.
package convention

import (
	"slices"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/table/spec"
)

// Table is what a group stands for.
type Table struct {
	// Convention is empty for a plain group.
	Convention string
	// Columns have full paths. All have a Label, but for a plain group's 1-D
	// compounds, which stand for their members.
	Columns []spec.Column
	// Warnings name neither the file nor the group.
	Warnings []string
	// Undescribed is set if the datasets' attributes are only the convention's
	// bookkeeping, which is no metadata of any one column.
	Undescribed bool
	// OfRows is set if the columns are known to share their first dimension.
	OfRows bool
}

type rule struct {
	// recognise returns a short name for a group that follows the convention.
	recognise func(*group) string
	columns   func(*group) ([]spec.Column, error)
}

var conventions = []rule{
	{recogniseEvents, eventColumns},
	{recogniseLog, logColumns},
	{recogniseAnnData, annDataColumns},
	{recogniseAnnDataArray, annDataArrayColumns},
	{recogniseNWB, nwbColumns},
	{recogniseSeries, timeSeriesColumns},
	{recogniseLH5, lh5Columns},
	{recogniseMATLABSparse, matlabSparseColumns},
	{recognisePandas, pandasColumns},
	{recogniseSparse, sparseColumns},
}

// unmarked are told only by all of a group's members, which is too slow for a listing.
var unmarked = []rule{
	{recogniseNetCDF, netCDFColumns},
}

// Of returns the table of a group. Its errors are of type [*h5.Error].
// maxMemory bounds each thing that has to be read whole to know the table.
func Of(f *h5.File, path string, maxMemory int64, shaper Shaper) (Table, error) {
	g := newGroup(f, path)
	g.maxMemory, g.shaper = maxMemory, shaper
	return g.table()
}

func (g *group) table() (Table, error) {
	name, build := g.convention(slices.Concat(conventions, unmarked))
	columns, err := build(g)
	if err == nil {
		err = g.warnOfSubgroups(columns)
	}
	if err != nil {
		return Table{}, err
	}
	return Table{name, columns, g.warnings, g.undescribed, true}, nil
}

// Recognise returns the short name of a group's convention, or "" for a plain
// group. It reads no dataset's values, so [Of] may yet refuse the group.
func Recognise(f *h5.File, path string) string {
	name, _ := newGroup(f, path).convention(conventions)
	return name
}

func (g *group) convention(rules []rule) (name string, columns func(*group) ([]spec.Column, error)) {
	for _, c := range rules {
		if name := c.recognise(g); name != "" {
			return name, c.columns
		}
	}
	return "", plainColumns
}
