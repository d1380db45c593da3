// Package h5 reads HDF5 files through libhdf5.
//
// It gives a file's links, attributes and datasets by path; a dataset's values
// as bytes laid out as its [Type] says; and the places in the file where those
// values are stored, so that a caller can fetch and unfilter them in parallel.
// Files are never opened for writing.
//
// Everything is safe from any goroutine: calls into libhdf5 take turns under
// one process-wide lock. Its error stack is never printed, and becomes an
// [*Error]. libhdf5 can crash or spin on a damaged file, and this package
// cannot prevent that: read files that you do not trust in a process of their own.
package h5
