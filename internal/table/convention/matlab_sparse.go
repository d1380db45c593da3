package convention

import (
	"github.com/apache/arrow/go/v17/arrow"

	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/internal/table/spec"
)

// MATLAB's sparse matrix is CSC by other names: jc cuts data and the row numbers
// ir into columns. One that is all zeros has only jc.

func recogniseMATLABSparse(g *group) string {
	if g.marked("MATLAB_sparse") {
		return "MATLAB sparse"
	}
	return ""
}

func matlabSparseColumns(g *group) ([]spec.Column, error) {
	starts, err := g.array("jc")
	if err != nil {
		return nil, err
	}
	if !g.child("data").exists() && !g.child("ir").exists() {
		valueType := arrow.PrimitiveTypes.Float64
		if g.mark("MATLAB_class") == "logical" {
			valueType = arrow.PrimitiveTypes.Uint8
		}
		row, value := emptyColumn(starts, arrow.PrimitiveTypes.Uint64), emptyColumn(starts, valueType)
		return coordinates(row, lineNumbers(starts), value), checkIndptr(starts, 0)
	}
	rows, err := g.array("ir")
	if err != nil {
		return nil, err
	}
	data, err := g.array("data")
	if err != nil {
		return nil, err
	}
	if err := checkIndptr(starts, data.rows()); err != nil {
		return nil, err
	}
	row := spec.Column{Path: rows.path}
	if rows.rows() > data.rows() { // ir may have spare room, as it has in memory
		row.Recipe = &spec.Recipe{Make: func(_ *column.Env, stored *column.Dataset) (column.Sized, error) {
			return head{stored, data.rows()}, nil
		}}
	} else if err := g.checkRows("ir", rows.rows(), "data", data.rows()); err != nil {
		return nil, err
	}
	return coordinates(row, lineNumbers(starts), spec.Column{Path: data.path}), nil
}

// head is the first rows of a column.
type head struct {
	column.Sized
	rows int64
}

func (h head) Len() int64 { return h.rows }
