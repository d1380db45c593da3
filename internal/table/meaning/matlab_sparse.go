package meaning

import "github.com/h5read/h5read/h5"

// matlabSparseRule is for the values of a logical sparse matrix, whose class is on their group.
var matlabSparseRule = rule{read: readMATLABSparse}

func readMATLABSparse(r *reading) error {
	if group, _ := r.parentPath(); r.mayBeSparseLogical() &&
		attributeAt(r.file, group, matlabClass).text() == "logical" && !attributeAt(r.file, group, "MATLAB_sparse").absent() {
		r.Causes = append(r.Causes, "the "+matlabClass+" of its matrix")
		r.add(truth)
	}
	return nil
}

// mayBeSparseLogical reads nothing.
func (r *reading) mayBeSparseLogical() bool {
	_, name := r.parentPath()
	return name == "data" && r.dataset.Type.Class == h5.Integer && r.dataset.Type.Size == 1 && !r.has(matlabClass)
}
