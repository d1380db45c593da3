package codec

import (
	"fmt"
	"slices"
)

// Filter is one step of a dataset's pipeline, as the file stores it.
type Filter struct {
	ID     int
	Name   string
	Params []uint32 // libhdf5's cd_values
}

const (
	idDeflate    = 1
	idShuffle    = 2
	idFletcher32 = 3
	idSZIP       = 4
	idNBit       = 5
	idScale      = 6
	idLZO        = 305
	idBzip2      = 307
	idLZF        = 32000
	idBlosc      = 32001
	idLZ4        = 32004
	idBitshuffle = 32008
	idZFP        = 32013
	idZstd       = 32015
	idBlosc2     = 32026
)

// names follows the HDF Group's registry of filters.
var names = map[int]string{
	idDeflate: "deflate", idShuffle: "shuffle", idFletcher32: "fletcher32",
	idSZIP: "szip", idNBit: "nbit", idScale: "scaleoffset",
	idLZO: "lzo", idBzip2: "bzip2", idLZF: "lzf", idBlosc: "blosc",
	32002: "mafisc", 32003: "snappy", idLZ4: "lz4", 32005: "apax", 32006: "cbf",
	32007: "jpeg-xr", idBitshuffle: "bitshuffle", 32009: "spdp", 32010: "lpc-rice",
	32011: "ccsds-123", 32012: "jpeg-ls", idZFP: "zfp", 32014: "fpzip", idZstd: "zstd",
	32016: "b3d", 32017: "sz", 32018: "fcidecomp", 32019: "jpeg", 32020: "vbz",
	32021: "fapec", 32022: "bitgroom", 32023: "granular-bitround", 32024: "sz3",
	32025: "delta-rice", idBlosc2: "blosc2", 32027: "flac", 32028: "sperr",
	32029: "trpx", 32030: "ffmpeg", 32033: "htj2k", 257: "hzip", 258: "fpzip",
}

// inHDF5Plugin are the other filters that the Python package hdf5plugin ships.
var inHDF5Plugin = []string{"fcidecomp", "htj2k", "sperr", "sz", "sz3", "zfp"}

// Builtin returns the ID and name of each filter that this package converts.
func Builtin() []Filter {
	ids := []int{idDeflate, idShuffle, idFletcher32, idSZIP, idNBit, idScale, idBzip2, idLZF, idBlosc, idLZ4, idBitshuffle, idZstd, idBlosc2}
	filters := make([]Filter, len(ids))
	for i, id := range ids {
		filters[i] = Filter{ID: id, Name: names[id]}
	}
	return filters
}

// Supported reports whether this package converts f.
func Supported(f Filter) bool {
	switch f.ID {
	case idNBit:
		return knowsNBit(f.Params)
	case idScale:
		return knowsScale(f.Params)
	}
	return undoerOf(f.ID) != nil
}

// Name returns the short name of a registered filter, else the name that the
// file gives it, else "filter N".
func Name(f Filter) string {
	if name := knownName(f); name != "" {
		return name
	}
	return fmt.Sprintf("filter %d", f.ID)
}

func knownName(f Filter) string {
	if name, ok := names[f.ID]; ok {
		return name
	}
	return f.Name
}

// Missing returns the error for a filter that neither this package nor libhdf5
// has. It says how to get the filter.
func Missing(f Filter) error {
	subject := fmt.Sprintf("filter %d", f.ID)
	if name := knownName(f); name != "" && name != subject {
		subject += " (" + name + ")"
	}
	return fmt.Errorf("%s is not available: %s", subject, remedy(f.ID))
}

// remedy names only the packages that have the filter.
func remedy(id int) string {
	plugin := "set HDF5_PLUGIN_PATH to a folder that holds its plugin"
	if slices.Contains(inHDF5Plugin, names[id]) {
		plugin += ", such as hdf5plugin.PLUGIN_PATH after pip install hdf5plugin"
	}
	switch id {
	case idSZIP, idNBit, idScale:
		return "this libhdf5 was built without it; use one that has it, such as Debian's libhdf5-dev"
	case idLZO:
		return "rewrite the file with PyTables' ptrepack --complib zlib (Debian: python3-tables), or " + plugin
	case idZFP:
		return "install Debian's hdf5-filter-plugin-zfp-serial, or " + plugin
	}
	return plugin
}
