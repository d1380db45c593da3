package h5

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"regexp"
	"strings"
)

// foreignFormats are files that get taken for HDF5, by how they start.
var foreignFormats = []struct{ start, name, wayOut string }{
	{"CDF\x01", "a netCDF-3 file", toNetCDF4},
	{"CDF\x02", "a netCDF-3 file (64-bit offsets)", toNetCDF4},
	{"CDF\x05", "a netCDF-3 file (CDF-5)", toNetCDF4},
	{"\x0e\x03\x13\x01", "an HDF4 file", "convert it with h4toh5 IN OUT, from The HDF Group's h4h5tools"},
	{"MATLAB 5.0 MAT-file", "a MATLAB 5 file, as -v6 and -v7 write", "load it in MATLAB, and save it with -v7.3"},
	{"\x1f\x8b", "gzip-compressed", "unpack it with gunzip, or pipe it in through zcat"},
	{"\x28\xb5\x2f\xfd", "Zstandard-compressed", "unpack it with unzstd, or pipe it in through zstdcat"},
	{"PK\x03\x04", "a zip archive", "unpack it first"},
	{"version https://git-lfs", "a Git LFS pointer", "fetch the file with git lfs pull"},
}

const toNetCDF4 = "convert it with nccopy -k nc4 IN OUT (Debian: netcdf-bin)"

// The names by which a superblock asks for the drivers that spread a file over several.
const (
	familyDriver = "NCSAfami"
	multiDriver  = "NCSAmult"
)

// nameForeign says what a file that libhdf5 could not open is, and the way
// out. It returns nil if it cannot tell.
func (f *File) nameForeign() error {
	head := headOf(f.root)
	for _, format := range foreignFormats {
		if bytes.HasPrefix(head, []byte(format.start)) {
			return fmt.Errorf("%w: it is %s; %s", ErrNotHDF5, format.name, format.wayOut)
		}
	}
	pattern, firstMember := familyNames(f.name)
	stem, metadata := splitNames(f.name)
	start, _ := superblock(f.root)
	isHDF5 := start != nil
	// Only the first part has a superblock, so the others are known by their neighbour.
	isPart := func(driver, first string) bool {
		if isHDF5 {
			return bytes.Contains(head, []byte(driver))
		}
		return f.root.file != nil && asksFor(driver, first)
	}
	switch {
	case isPart(familyDriver, firstMember):
		return errorf(ErrNotHDF5, "it is one member of an HDF5 file family; join them with "+
			"h5repart -family_to_single '%s' OUT, or with h5repack '%[1]s' OUT (Debian: hdf5-tools)", pattern)
	case isPart(multiDriver, metadata), !isHDF5 && isPart(multiDriver, stem+"-s.h5"):
		return errorf(ErrNotHDF5, "it is one part of a split or multi-file HDF5 file; join them with "+
			"h5repack '%s' OUT (Debian: hdf5-tools)", stem)
	}
	return nil
}

// headOf returns enough of a file's start to hold a superblock with its driver's name.
func headOf(r io.ReaderAt) []byte {
	head := make([]byte, 512)
	n, _ := r.ReadAt(head, 0) // what cannot be read names nothing
	return head[:max(n, 0)]
}

func asksFor(driver, path string) bool {
	if !IsHDF5(path) {
		return false
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	return bytes.Contains(headOf(file), []byte(driver))
}

// familyNames returns the pattern of a member's name, and the first member's name.
func familyNames(name string) (pattern, first string) {
	parts := regexp.MustCompile(`^(.*?)(\d+)([^\d/]*(?:\.[A-Za-z]\w*)?)$`).FindStringSubmatch(name)
	if parts == nil {
		return "NAME%d.h5", ""
	}
	before, number, after := parts[1], parts[2], parts[3]
	padded := before + strings.Repeat("0", len(number)) + after
	if _, err := os.Stat(padded); len(number) > 1 && (err == nil || number[0] == '0') {
		return fmt.Sprintf("%s%%0%dd%s", before, len(number), after), padded
	}
	return before + "%d" + after, before + "0" + after
}

// splitNames returns what the parts' names share, and the name of a split file's metadata.
func splitNames(name string) (stem, metadata string) {
	if stem, found := strings.CutSuffix(name, ".raw"); found {
		return stem, stem + ".meta"
	}
	stem = regexp.MustCompile(`(-[bglmors]\.h5|\.meta)$`).ReplaceAllString(name, "")
	return stem, stem + "-m.h5"
}
