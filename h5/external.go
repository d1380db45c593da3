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
	"strings"

	"github.com/h5read/h5read/internal/alloc"
)

// survey walks from a dataset to everything that holds its values. libhdf5
// opens raw files past the driver, and reads a source that it cannot open as
// fill values without a word.
type survey struct {
	*call
	rawPrefix string
	strayRaw  bool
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
	key := datasetKey{holder.path, s.stat(d.id, s.text(".")).Address}
	if finished, seen := s.seen[key]; seen || depth > maxNesting {
		if !finished {
			s.fail(fmt.Errorf("its virtual sources form a cycle or nest more than %d deep", maxNesting))
		}
		return
	}
	s.seen[key] = false
	folder := s.folderOf(d)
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

func (c *call) folderOf(d *Dataset) string {
	return filepath.Dir(c.sizedText(func(p *C.char, n C.size_t) C.ssize_t { return C.H5Fget_name(d.id, p, n) }))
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
	relative := slices.DeleteFunc(slices.Clone(files), func(f rawFile) bool { return filepath.IsAbs(f.name) })
	if prefix == "" && len(relative) > 0 && !isWorkingFolder(folder) &&
		!slices.ContainsFunc(relative, func(f rawFile) bool { return exists(f.name) && !exists(folder+"/"+f.name) }) {
		if prefix = origin; depth == 0 {
			s.rawPrefix = origin
		} else {
			s.strayRaw = true
		}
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

func isWorkingFolder(folder string) bool {
	a, errA := os.Stat(folder)
	b, errB := os.Stat(".")
	return errA == nil && errB == nil && os.SameFile(a, b)
}

func (s *survey) visitMappings(d *Dataset, folder string, depth int) {
	done := map[[2]string][]*chunkedSource{}
	extents := map[[2]string]sourceExtent{}
	var missing []string
	for _, declared := range s.mappingsOf(d) {
		name := [2]string{declared.File, declared.Path}
		first, last := declared.rows()
		if sources, seen := done[name]; seen || !s.ok() {
			if extent, found := extents[name]; found {
				s.checkReach(declared, extent)
			}
			for _, source := range sources {
				source.first, source.last = min(source.first, first), max(source.last, last)
			}
			continue
		}
		before := len(s.chunked)
		for block := 0; block == 0 || declared.isSeries(); block++ {
			m := declared.member(block)
			m.place = s.findSource(folder, m.File)
			extent, found := s.visitSource(d, m, depth)
			if !found {
				if block == 0 {
					missing = append(missing, m.name())
				}
				break
			}
			extents[name] = extent
			s.checkReach(m, extent)
		}
		done[name] = s.chunked[before:]
		for _, source := range s.chunked[before:] {
			source.first, source.last = first, last
		}
	}
	s.warnMissing(d, missing...)
}

func (s *survey) visitSource(d *Dataset, m Mapping, depth int) (extent sourceExtent, found bool) {
	defer s.closeSince(len(s.handles))
	_, id := s.openSource(d, m)
	if id < 0 {
		return extent, false
	}
	if source := s.describeDataset(id, m.Path); s.ok() {
		s.foreign = s.foreign || source.storage.Reader != d.storage.Reader
		if err := checkConversion(source.Type, d.Type); err != nil {
			s.fail(fmt.Errorf("its virtual source %s: %w", m.name(), err))
		}
		extent = s.extentOf(source)
		s.visit(source, depth+1)
	}
	return extent, s.ok()
}
