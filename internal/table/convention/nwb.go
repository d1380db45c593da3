package convention

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"github.com/h5read/h5read/internal/table/spec"
)

// recogniseNWB goes by colnames, since any extension may define a subtype.
func recogniseNWB(g *group) string {
	if g.marked("colnames") && (g.marked("neurodata_type") || g.marked("data_type") || g.child("id").exists()) {
		return "NWB DynamicTable"
	}
	return ""
}

// dynamicTable tracks which datasets have found a place in a column.
type dynamicTable struct {
	*group
	// indexOf maps a dataset's name to the VectorIndex that cuts it into lists.
	indexOf map[string]dataset
	used    map[string]bool
}

func nwbColumns(g *group) ([]spec.Column, error) {
	names, err := g.texts("colnames")
	if err != nil {
		return nil, err
	}
	m, err := g.members()
	if err != nil {
		return nil, err
	}
	id, err := g.array("id")
	if err != nil {
		return nil, err
	}
	t := dynamicTable{g, vectorIndexes(m.arrays, names), map[string]bool{"id": true}}
	isIndex := map[string]bool{}
	for _, index := range t.indexOf {
		isIndex[index.name()] = true
	}
	columns := []spec.Column{id.column("id")}
	for _, name := range names {
		// Some writers list the indexes too.
		if name == "id" || isIndex[name] {
			continue
		}
		column, err := t.column(name, id.rows())
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	if others := slices.DeleteFunc(namesOf(m.arrays), func(name string) bool { return t.used[name] }); len(others) > 0 {
		g.warnf("left out, since colnames does not list them: %s", enumerate(others))
	}
	if categories, _ := g.texts("categories"); len(categories) > 0 {
		g.accountFor(categories...)
		g.warnf("its categories are tables of their own; add them as columns by their paths: %s", enumerate(categories))
	}
	return columns, nil
}

// vectorIndexes tells indexes from ordinary columns that happen to be named X_index.
func vectorIndexes(arrays []dataset, colnames []string) map[string]dataset {
	present := map[string]bool{}
	for _, d := range arrays {
		present[d.name()] = true
	}
	indexOf := map[string]dataset{}
	for _, d := range arrays {
		stem, named := strings.CutSuffix(d.name(), "_index")
		dataType := cmp.Or(d.text("neurodata_type"), d.text("data_type"))
		switch target := path.Base(d.text("target")); {
		case target != d.name() && present[target]:
			indexOf[target] = d
		case !named || !present[stem]:
		case dataType == "VectorIndex" || dataType != "VectorData" && !slices.Contains(colnames, d.name()):
			indexOf[stem] = d
		}
	}
	return indexOf
}

func (t dynamicTable) column(name string, rows int64) (spec.Column, error) {
	if !t.child(name).exists() {
		return spec.Column{}, t.errorf("colnames lists %q, but the table has no such dataset", name)
	}
	outer, err := t.array(name)
	if err != nil {
		return spec.Column{}, err
	}
	t.used[name] = true
	column := spec.Column{Path: outer.path}
	if outer.has("elements") { // EnumData
		elements, err := outer.referent("elements", t.object, name+"_elements")
		if err != nil {
			return spec.Column{}, err
		}
		column.Kind, column.Values = spec.Dict, &spec.Column{Path: elements.path}
		t.used[elements.name()] = true
	}
	// Each index has one target and the column is no index, so this cannot cycle.
	for index, ragged := t.indexOf[name]; ragged; index, ragged = t.indexOf[index.name()] {
		items := column
		column, outer = spec.Column{Kind: spec.List, Path: index.path, Values: &items}, index
		t.used[index.name()] = true
	}
	// An index that cannot be opened must not pass for one that is absent.
	if lost := t.child(outer.name() + "_index"); lost.exists() {
		if _, err := lost.dataset(); err != nil {
			return spec.Column{}, err
		}
	}
	column.Label = name
	return column, t.checkRows(outer.name(), outer.rows(), "id", rows)
}
