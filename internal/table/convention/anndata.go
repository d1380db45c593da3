package convention

import (
	"errors"
	"slices"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/rse"
)

const encodingType = "encoding-type"

var errEncoding = errors.New("an encoding that is not decoded")

func recogniseAnnData(g *group) string {
	if g.mark(encodingType) == "dataframe" || g.marked("_index") && g.marked("column-order") {
		return "AnnData dataframe"
	}
	return ""
}

func annDataColumns(g *group) ([]spec.Column, error) {
	index := g.mark("_index")
	if index == "" {
		return nil, g.errorf("the AnnData dataframe has no attribute _index to name its index")
	}
	// An empty order is stored as an array of floats, which gives no names too.
	order, err := g.texts("column-order")
	if err != nil {
		return nil, err
	}
	first, rows, err := annDataColumn(g.object, index)
	if err != nil {
		return nil, err
	}
	columns := []spec.Column{first}
	g.accountFor("__categories")
	var skipped []string
	// A column may share the index's name, and then its dataset.
	for _, name := range slices.DeleteFunc(order, func(name string) bool { return name == index }) {
		column, n, err := annDataColumn(g.object, name)
		if errors.Is(err, errEncoding) {
			g.accountFor(name)
			skipped = append(skipped, name+" ("+g.child(name).text(encodingType)+")")
			continue
		}
		if err == nil {
			err = g.checkRows(name, n, "the index "+index, rows)
		}
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	if len(skipped) > 0 {
		g.warnf("left out for %v: %s", errEncoding, enumerate(skipped))
	}
	return columns, nil
}

// recogniseAnnDataArray is for one column of a dataframe that is stored as a group.
func recogniseAnnDataArray(g *group) string {
	if encoding := g.mark(encodingType); g.path != "" && (encoding == "categorical" || strings.HasPrefix(encoding, "nullable-")) {
		return "AnnData " + encoding
	}
	return ""
}

func annDataArrayColumns(g *group) ([]spec.Column, error) {
	column, _, err := annDataColumn(g.parent(), g.name())
	return []spec.Column{column}, err
}

func annDataColumn(frame object, name string) (column spec.Column, rows int64, err error) {
	element := frame.child(name)
	var own, categories dataset // own has a row for each of the frame's
	mask := ""
	switch encoding := element.text(encodingType); {
	case !element.is(h5.KindGroup):
		// Before 0.8, codes refer to their categories by an attribute.
		if own, err = frame.array(name); err == nil && own.has("categories") {
			categories, err = own.referent("categories", frame, "__categories/"+name)
		}
	case encoding == "categorical":
		if own, err = element.array("codes"); err == nil {
			categories, err = categoriesOf(element)
		}
	case strings.HasPrefix(encoding, "nullable-"):
		if own, err = element.array("values"); err == nil {
			mask, err = maskOf(element, own.rows())
		}
	default:
		err = element.errorf("it has %w: %q", errEncoding, encoding)
	}
	if err != nil {
		return spec.Column{}, 0, err
	}
	if column.Path = own.path; categories.file != nil {
		column = spec.Pair(spec.Dict, own.path, categories.path, rse.Options{})
	}
	column.Label, column.Mask = name, mask
	return column, own.rows(), nil
}

// categoriesOf looks into a nullable array too, whose mask pandas keeps clear
// for categories.
func categoriesOf(categorical object) (dataset, error) {
	if nested := categorical.child("categories"); strings.HasPrefix(nested.text(encodingType), "nullable-") {
		return nested.array("values")
	}
	return categorical.array("categories")
}

// maskOf returns a path, or "" for an array that was written without a mask.
func maskOf(nullable object, rows int64) (string, error) {
	if !nullable.child("mask").exists() {
		return "", nil
	}
	mask, err := nullable.array("mask")
	if err != nil {
		return "", err
	}
	return mask.path, nullable.checkRows("mask", mask.rows(), "values", rows)
}
