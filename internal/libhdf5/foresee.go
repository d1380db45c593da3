package libhdf5

import "iter"

// Foreseer is a file's bytes where each read waits long, so that it pays to start
// many at once. The reader of an h5.Storage is one, for the reader behind it.
type Foreseer interface {
	// Foresee takes the offsets and sizes of reads that will follow. It does not wait.
	Foresee(reads iter.Seq2[int64, int64])
}
