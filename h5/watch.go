package h5

import "github.com/h5read/h5read/internal/libhdf5"

// OnFileChange has report called with a file's name whenever libhdf5 turns to
// another file, so that a supervising process can blame a crash on it. report
// runs under the package's lock, and replaces any earlier one.
func OnFileChange(report func(name string)) { libhdf5.OnSubject(report) }

// CurrentCall returns the number of the libhdf5 call in progress, or 0, and the
// bytes that it has had reason to process. By these a watchdog can tell a loop
// in a damaged file from honest work. It takes no lock.
func CurrentCall() (id uint64, bytes int64) { return libhdf5.CurrentCall() }
