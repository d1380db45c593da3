package h5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/h5read/h5read/internal/alloc"
)

// survey walks from a dataset to everything that holds its values. libhdf5
// opens raw files past the driver, and reads a source that it cannot open as
// fill values without a word.
type survey struct {
	*call
	rawPrefix string
	// foreign is set if a virtual source is in another file.
	foreign bool
	chunked []*chunkedSource
	// seen is false for a dataset that is still being visited.
	seen map[datasetKey]bool
}

type datasetKey struct {
	file    string
	address uint64
}

func (s *survey) visit(d *Dataset, depth int) {
	holder := d.storage.Reader.(*store)
	key := datasetKey{holder.path, s.stat(d.id, ".").Address}
	if finished, seen := s.seen[key]; seen || depth > maxNesting {
		if !finished {
			s.fail(fmt.Errorf("its virtual sources form a cycle or nest more than %d deep", maxNesting))
		}
		return
	}
	s.seen[key] = false
	folder := filepath.Dir(s.sizedText(func(p *C.char, n C.size_t) C.ssize_t { return C.H5Fget_name(d.id, p, n) }))
	switch d.Layout {
	case Chunked:
		if size := alloc.Bytes(int64(d.Type.Size), d.Chunk); size > s.file.options.MaxMemory {
			s.fail(tooLarge("one chunk", size, s.file.options.MaxMemory))
		}
		s.chunked = append(s.chunked, &chunkedSource{Dataset: d, last: math.MaxInt64})
	case External:
		s.visitRawFiles(d, folder, depth)
	case Virtual:
		s.visitMappings(d, folder, depth)
	}
	s.seen[key] = true
}

// origin, in a prefix, is the folder of the file that holds the dataset.
const origin = "${ORIGIN}"

// rawFile is a stretch of a raw file, of which the bytes up to end are needed.
type rawFile struct {
	name string
	end  int64
}

func (s *survey) visitRawFiles(d *Dataset, folder string, depth int) {
	creation := s.own(C.H5Dget_create_plist(d.id))
	var files []rawFile
	needed := alloc.Bytes(int64(d.Type.Size), d.Shape)
	for i := C.int(0); i < C.H5Pget_external_count(creation) && needed > 0 && s.ok(); i++ {
		var name [4097]C.char
		var offset C.off_t
		var size C.hsize_t
		check(s.call, C.H5Pget_external(creation, C.uint(i), C.size_t(len(name)-1), &name[0], &offset, &size))
		used := int64(min(size, C.hsize_t(needed)))
		files, needed = append(files, rawFile{C.GoString(&name[0]), int64(offset) + used}), needed-used
	}
	// libhdf5 looks in the working directory. It can be told to look beside the
	// file, which is where people expect, but not for a virtual source.
	prefix := os.Getenv("HDF5_EXTFILE_PREFIX")
	if prefix == "" && depth == 0 && !slices.ContainsFunc(files, func(f rawFile) bool {
		return exists(f.name) && !filepath.IsAbs(f.name) && !exists(folder+"/"+f.name)
	}) {
		prefix, s.rawPrefix = origin, origin
	}
	if rest, ok := strings.CutPrefix(prefix, origin); ok {
		prefix = folder + "/" + rest
	}
	for _, file := range files {
		place := file.name
		if prefix != "" && !filepath.IsAbs(place) {
			place = prefix + "/" + place
		}
		s.visitRawFile(file, place)
	}
}

func (s *survey) visitRawFile(file rawFile, place string) {
	_, err := s.file.reach(place)
	var info fs.FileInfo
	if err == nil {
		info, err = os.Stat(place)
	}
	switch {
	case errors.Is(err, ErrExternal):
		s.fail(err)
	case err != nil:
		s.fail(fmt.Errorf("its values are in the raw file %s: %w", filepath.Clean(place), withoutPath(err)))
	case !info.Mode().IsRegular():
		s.fail(fmt.Errorf("its values are in %s, which is not a regular file", file.name))
	case info.Size() < file.end:
		s.warnings = append(s.warnings, fmt.Sprintf(
			"the raw file %s has %d bytes of the %d needed; the rest reads as zeros", file.name, info.Size(), file.end))
	}
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func (s *survey) visitMappings(d *Dataset, folder string, depth int) {
	creation := s.own(C.H5Dget_create_plist(d.id))
	var count C.size_t
	check(s.call, C.H5Pget_virtual_count(creation, &count))
	done := map[[2]string][]*chunkedSource{}
	var missing []string
	for i := C.size_t(0); i < count && s.ok(); i++ {
		file := s.sizedText(func(p *C.char, n C.size_t) C.ssize_t { return C.H5Pget_virtual_filename(creation, i, p, n) })
		path := s.sizedText(func(p *C.char, n C.size_t) C.ssize_t { return C.H5Pget_virtual_dsetname(creation, i, p, n) })
		first, last := s.mappedRows(creation, i)
		if sources, seen := done[[2]string{file, path}]; seen {
			for _, source := range sources {
				source.first, source.last = min(source.first, first), max(source.last, last)
			}
			continue
		}
		before := len(s.chunked)
		// A name with %b stands for a series, which ends at the first one missing.
		series := expand(file+path, 0) != expand(file+path, 1)
		for block := 0; block == 0 || series; block++ {
			if !s.visitSource(d, folder, expand(file, block), expand(path, block), depth) {
				if block == 0 {
					missing = append(missing, expand(file, 0)+":"+expand(path, 0))
				}
				break
			}
		}
		done[[2]string{file, path}] = s.chunked[before:]
		for _, source := range s.chunked[before:] {
			source.first, source.last = first, last
		}
	}
	if len(missing) > 1 {
		missing[0] += fmt.Sprintf(" (and %d more)", len(missing)-1)
	}
	if len(missing) > 0 && s.ok() {
		s.warnings = append(s.warnings, "the virtual source "+missing[0]+" is missing; its part reads as the fill value")
	}
}

func expand(pattern string, block int) string {
	return strings.NewReplacer("%%", "%", "%b", strconv.Itoa(block)).Replace(pattern)
}

func (s *survey) visitSource(d *Dataset, folder, name, path string, depth int) (found bool) {
	defer s.closeSince(len(s.handles))
	file, _, _ := s.storeOf(d.id)
	if name != "." {
		place, found := s.findSource(folder, name)
		if !found {
			return false
		}
		file = s.own(s.openFile(place))
		if s.explainOpenFailure(); s.err != nil {
			s.err = fmt.Errorf("its virtual source %s: %w", name, s.err)
		}
	}
	if !s.ok() {
		return false
	}
	id := s.own(C.H5Dopen2(file, s.text(path), C.H5P_DEFAULT))
	if s.said("doesn't exist", "not found") {
		s.err = nil
		return false
	}
	if source := s.describeDataset(id, path); s.ok() {
		s.foreign = s.foreign || source.storage.Reader != d.storage.Reader
		s.visit(source, depth+1)
	}
	return s.ok()
}

// findSource tries the places that libhdf5 tries, in its order.
func (s *survey) findSource(folder, name string) (place string, found bool) {
	var places []string
	if filepath.IsAbs(name) {
		places, name = []string{name}, filepath.Base(name)
	}
	for _, prefix := range filepath.SplitList(os.Getenv("HDF5_VDS_PREFIX")) {
		places = append(places, strings.Replace(prefix, origin, folder, 1)+"/"+name)
	}
	for _, place := range append(places, folder+"/"+name, name) {
		if _, err := s.file.reach(place); !errors.Is(err, fs.ErrNotExist) {
			s.fail(err)
			return place, s.ok()
		}
	}
	return "", false
}
