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
	"unsafe"

	"github.com/h5read/h5read/internal/alloc"
	"github.com/h5read/h5read/internal/libhdf5"
)

// Blocks selects indexes along one dimension: Count blocks of Size, one every
// Step from Start. A Count or Size of math.MaxInt64 has no end.
type Blocks struct{ Start, Step, Count, Size int64 }

// Mapping says that some elements of a Virtual dataset are some of another
// dataset's, paired in row-major order.
type Mapping struct {
	// File and Path name the source. The File "." is the virtual dataset's own.
	File, Path string
	// Target and Source select along each dimension. Nil selects everything.
	Target, Source []Blocks
	// Irregular is set if they only bound the elements that are selected.
	Irregular bool

	// place is where File was found.
	place string
}

// Mappings lists what a Virtual dataset is made of, a later mapping over an
// earlier. A series of numbered sources gives one each. Those whose files are
// missing are left out, with a warning.
func (d *Dataset) Mappings() (mappings []Mapping, err error) {
	err = d.do(func(c *call) {
		var missing []string
		isMissing := map[string]bool{}
		folder, places := c.folderOf(d), map[string]string{}
		for _, declared := range c.mappingsOf(d) {
			for block := 0; c.ok() && (block == 0 || declared.isSeries()); block++ {
				m, known := declared.member(block), false
				if m.place, known = places[m.File]; !known {
					m.place = c.findSource(folder, m.File)
					places[m.File] = m.place
				}
				if m.place == "" || declared.isSeries() && !c.hasSource(d, m) {
					if block == 0 && !isMissing[m.name()] {
						missing, isMissing[m.name()] = append(missing, m.name()), true
					}
					break
				}
				mappings = append(mappings, m)
			}
		}
		c.warnMissing(d, missing...)
	})
	if err != nil {
		return nil, err
	}
	return mappings, nil
}

// OpenSource opens the source of one of the dataset's Mappings. If that is
// missing it gives nil, and a warning.
func (d *Dataset) OpenSource(m Mapping) (source *Dataset, err error) {
	err = d.do(func(c *call) {
		home, id := c.openSource(d, m)
		if id < 0 {
			c.warnMissing(d, m.name())
			return
		}
		if source = c.keep(home, c.describeDataset(id, m.Path)); c.ok() && source.Layout == Virtual {
			// The survey finds cycles.
			if c.prepare(source); !c.ok() {
				source.close(c)
			}
		}
	})
	if err != nil {
		return nil, err
	}
	return source, nil
}

// FillValue returns the element that stands where nothing was written. The type
// must not be [Type.Variable].
func (d *Dataset) FillValue() (fill []byte, err error) {
	err = d.do(func(c *call) {
		if fill, _ = c.fillOf(d); d.Type.Variable() {
			c.fail(errVariable)
		}
	})
	return fill, err
}

// fillOf gives zeros for a variable type, and where the writer chose no fill value.
func (c *call) fillOf(d *Dataset) (fill []byte, chosen bool) {
	var status C.H5D_fill_value_t
	creation := c.own(C.H5Dget_create_plist(c.handleOf(d)))
	check(c, C.H5Pfill_value_defined(creation, &status))
	if fill, chosen = make([]byte, d.Type.Size), status == C.H5D_FILL_VALUE_USER_DEFINED; chosen && !d.Type.Variable() {
		check(c, C.H5Pget_fill_value(creation, d.typeID, unsafe.Pointer(&fill[0])))
	}
	return fill, chosen
}

// Convert turns n elements of another dataset's type, at the start of buffer,
// into this one's, as a read of a virtual source does. buffer needs room for n of
// the larger type. Neither may be [Type.Variable], or hold floats that have no infinity.
func (d *Dataset) Convert(buffer []byte, n int, from *Dataset) error {
	return d.do(func(c *call) {
		if d.Type.Variable() || from.Type.Variable() {
			c.fail(errVariable)
		} else if n < 0 || n > len(buffer)/max(d.Type.Size, from.Type.Size) {
			c.fail(fmt.Errorf("%d elements do not fit a buffer of %d bytes", n, len(buffer)))
		}
		if c.fail(checkConversion(from.Type, d.Type)); !c.ok() || n == 0 {
			return
		}
		if _, open := c.file.datasets[from]; open {
			c.takeHandles(from)
		}
		var background []byte // for the members that the source lacks
		if d.Type.Class == Compound || d.Type.Class == Array {
			background = make([]byte, n*max(d.Type.Size, from.Type.Size))
		}
		libhdf5.CreditCall(int64(len(buffer)))
		check(c, C.H5Tconvert(from.typeID, d.typeID, C.size_t(n),
			unsafe.Pointer(&buffer[0]), unsafe.Pointer(unsafe.SliceData(background)), C.H5P_DEFAULT))
	})
}

// mappingsOf gives mappings as the file declares them.
func (c *call) mappingsOf(d *Dataset) (mappings []Mapping) {
	if d.Layout != Virtual {
		return nil
	}
	defer c.closeSince(len(c.handles))
	creation := c.own(C.H5Dget_create_plist(d.id))
	var count C.size_t
	check(c, C.H5Pget_virtual_count(creation, &count))
	for i := C.size_t(0); i < count && c.ok(); i++ {
		held := len(c.handles)
		m := Mapping{
			File: c.sizedText(func(p *C.char, n C.size_t) C.ssize_t { return C.H5Pget_virtual_filename(creation, i, p, n) }),
			Path: c.sizedText(func(p *C.char, n C.size_t) C.ssize_t { return C.H5Pget_virtual_dsetname(creation, i, p, n) }),
		}
		m.Target = blocksOf(c.own(C.H5Pget_virtual_vspace(creation, i)), &m.Irregular)
		// libhdf5 fails to give a selection of nothing.
		if space := C.H5Pget_virtual_srcspace(creation, i); space >= 0 {
			m.Source = blocksOf(c.own(space), &m.Irregular)
		} else {
			m.Irregular = true
		}
		mappings = append(mappings, m)
		c.closeSince(held)
	}
	return mappings
}

func blocksOf(space C.hid_t, irregular *bool) (blocks []Blocks) {
	var start, step, count, size [C.H5S_MAX_RANK]C.hsize_t
	kind, rank := C.H5Sget_select_type(space), max(C.H5Sget_simple_extent_ndims(space), 0)
	if kind == C.H5S_SEL_ALL {
		return nil
	}
	if kind != C.H5S_SEL_HYPERSLABS || C.H5Sis_regular_hyperslab(space) <= 0 ||
		C.H5Sget_regular_hyperslab(space, &start[0], &step[0], &count[0], &size[0]) < 0 {
		*irregular = true
		if C.H5Sget_select_bounds(space, &start[0], &size[0]) < 0 {
			return nil
		}
		for i := range rank {
			step[i], count[i], size[i] = 1, 1, size[i]-start[i]+1
		}
	}
	for i := range rank {
		v := toShape([]C.hsize_t{start[i], step[i], count[i], size[i]})
		blocks = append(blocks, Blocks{Start: v[0], Step: v[1], Count: v[2], Size: v[3]})
	}
	return blocks
}

func (m Mapping) name() string { return m.File + ":" + m.Path }

// isSeries reports whether a name has %b, which stands for numbers from 0 up to
// the first source that is missing.
func (m Mapping) isSeries() bool { return expand(m.name(), 0) != expand(m.name(), 1) }

// member returns a declared mapping with its names spelled out, and for a series
// with one block as its target.
func (m Mapping) member(block int) Mapping {
	if axis := slices.IndexFunc(m.Target, func(b Blocks) bool { return b.Count == math.MaxInt64 }); axis >= 0 && m.isSeries() {
		m.Target = slices.Clone(m.Target)
		b := &m.Target[axis]
		b.Start, b.Count = saturatedSum(b.Start, alloc.Product(int64(block), b.Step)), 1
	}
	m.File, m.Path = expand(m.File, block), expand(m.Path, block)
	return m
}

func expand(pattern string, block int) string {
	if !strings.Contains(pattern, "%") {
		return pattern
	}
	return strings.NewReplacer("%%", "%", "%b", strconv.Itoa(block)).Replace(pattern)
}

func (c *call) warnMissing(d *Dataset, names ...string) {
	if len(names) == 0 || d.warnedOfMissing || !c.ok() {
		return
	}
	subject := names[0]
	if len(names) > 1 {
		subject += fmt.Sprintf(" (and %d more)", len(names)-1)
	}
	c.warnings = append(c.warnings, "the virtual source "+subject+" is missing; its part reads as the fill value")
	d.warnedOfMissing = true
}

func (c *call) hasSource(d *Dataset, m Mapping) bool {
	defer c.closeSince(len(c.handles))
	_, id := c.openSource(d, m)
	return id >= 0
}

// openSource opens a source and its file. A missing one is a negative handle,
// and no failure.
func (c *call) openSource(d *Dataset, m Mapping) (file, id C.hid_t) {
	switch {
	case m.place == "" || !c.ok():
		return -1, -1
	case m.place == ".":
		file, _, _ = c.storeOf(d.id)
	default:
		file = c.own(c.openFile(m.place))
		if c.explainOpenFailure(); c.err != nil {
			c.err = fmt.Errorf("its virtual source %s: %w", m.File, c.err)
		}
	}
	if !c.ok() {
		return -1, -1
	}
	if id = c.own(C.H5Dopen2(file, c.text(m.Path), C.H5P_DEFAULT)); c.said("doesn't exist", "not found") {
		c.err = nil
	}
	return file, id
}

// findSource tries the places that libhdf5 tries, in its order. It gives "" if
// the file is in none.
func (c *call) findSource(folder, name string) string {
	if name == "." {
		return name
	}
	var places []string
	if filepath.IsAbs(name) {
		places, name = []string{name}, filepath.Base(name)
	}
	for _, prefix := range filepath.SplitList(os.Getenv("HDF5_VDS_PREFIX")) {
		places = append(places, strings.Replace(prefix, origin, folder, 1)+"/"+name)
	}
	for _, place := range append(places, folder+"/"+name, name) {
		if _, err := c.file.reach(place); !errors.Is(err, fs.ErrNotExist) {
			c.fail(err)
			return place
		}
	}
	return ""
}
