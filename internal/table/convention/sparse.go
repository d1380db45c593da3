package convention

import (
	"cmp"
	"slices"
	"strings"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/rse"
)

// In a compressed sparse matrix, indptr cuts data and indices into lines: rows
// for CSR, columns for CSC. indices places each value within its line.
const (
	byRow, byColumn = "CSR matrix", "CSC matrix"
	// byShape is a matrix that does not say which it is.
	byShape = "sparse matrix"
)

func recogniseSparse(g *group) string {
	switch format := cmp.Or(g.mark(encodingType), g.mark("h5sparse_format")); {
	case format == "csr_matrix" || format == "csr" || cmp.Or(g.mark("neurodata_type"), g.mark("data_type")) == "CSRMatrix":
		return byRow
	case format == "csc_matrix" || format == "csc":
		return byColumn
	}
	links, _ := g.file.Links(g.path) // the plain table reports a failure
	holds := func(name string) bool {
		return slices.ContainsFunc(links, func(l h5.Link) bool { return l.Name == name })
	}
	switch {
	case !holds("indptr") || !holds("indices") || !holds("data") || !holds("shape"):
		return ""
	case holds("barcodes"): // 10x Genomics
		return byColumn
	}
	return byShape
}

func sparseColumns(g *group) ([]spec.Column, error) {
	var data, indices, indptr dataset
	for i, part := range []*dataset{&data, &indices, &indptr} {
		var err error
		if *part, err = g.array([]string{"data", "indices", "indptr"}[i]); err != nil {
			return nil, err
		}
	}
	if err := g.checkRows("indices", indices.rows(), "data", data.rows()); err != nil {
		return nil, err
	}
	if err := checkIndptr(indptr, data.rows()); err != nil {
		return nil, err
	}
	order, err := sparseOrder(g, indptr.rows()-1)
	if err != nil {
		return nil, err
	}
	row, column := lineNumbers(indptr), spec.Column{Path: indices.path}
	if order == byColumn {
		row, column = column, row
	}
	return coordinates(row, column, spec.Column{Path: data.path}), nil
}

// lineNumbers gives each value the number of its line.
func lineNumbers(indptr dataset) spec.Column {
	return spec.Column{Kind: spec.RSE, Path: indptr.path, Values: &spec.Column{Kind: spec.RowNumber}, Options: rse.Options{Lenient: true}}
}

func coordinates(row, column, value spec.Column) []spec.Column {
	row.Label, column.Label, value.Label = "row", "column", "value"
	return []spec.Column{row, column, value}
}

// checkIndptr sees to it that every value lies in a line.
func checkIndptr(indptr dataset, values int64) error {
	if indptr.rows() == 0 {
		return indptr.errorf("it is empty, but must run from 0 to the number of values, %d", values)
	}
	first, err := indptr.integers(0, 1)
	if err != nil {
		return err
	}
	last, err := indptr.integers(indptr.rows()-1, 1)
	if err == nil && (first[0] != 0 || last[0] != values) {
		return indptr.errorf("it runs from %d to %d, but must run from 0 to the number of values, %d", first[0], last[0], values)
	}
	return err
}

// sparseOrder returns byRow or byColumn, checked against the matrix's shape.
func sparseOrder(g *group, lines int64) (string, error) {
	order := recogniseSparse(g)
	shape, err := sparseShape(g)
	switch {
	case err != nil:
		return "", err
	case shape == nil:
		return order, nil
	case len(shape) != 2:
		return "", g.errorf("the shape of a matrix has 2 numbers, but this one's has %d", len(shape))
	}
	if order == byShape {
		format := strings.ToLower(g.mark("format"))
		switch order = byColumn; {
		case format == "csr" || format != "csc" && lines == shape[0] && lines != shape[1]:
			order = byRow
		case format != "csc" && lines == shape[0]:
			g.warnf("the matrix is square and does not say whether it is CSR or CSC; it is read as CSC, as 10x Genomics writes it")
		}
	}
	noun, wanted := "row", shape[0]
	if order == byColumn {
		noun, wanted = "column", shape[1]
	}
	if lines != wanted {
		return "", g.errorf("indptr has %d entries, but a %s of %s needs %d",
			lines+1, order, counted(wanted, noun), wanted+1)
	}
	return order, nil
}

// sparseShape returns nil for a matrix that has none.
func sparseShape(g *group) ([]int64, error) {
	for _, name := range []string{"shape", "h5sparse_shape"} {
		if g.marked(name) {
			values, err := g.attribute(name)
			if err != nil {
				return nil, err
			}
			return g.integersOf(values)
		}
	}
	if !g.child("shape").exists() {
		return nil, nil
	}
	shape, err := g.array("shape")
	if err != nil {
		return nil, err
	}
	return shape.integers(0, shape.rows())
}
