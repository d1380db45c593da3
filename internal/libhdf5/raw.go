package libhdf5

import "errors"

// ErrStrayRaw is why the library cannot read a virtual dataset whose sources,
// read one by one, could be.
var ErrStrayRaw = errors.New("libhdf5 looks for the raw files of a virtual source in the working folder, " +
	"not beside that source; set HDF5_EXTFILE_PREFIX='${ORIGIN}'")
