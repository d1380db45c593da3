package h5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"

	"github.com/h5read/h5read/internal/libhdf5"
)

// libhdf5 gives wrong values for some virtual datasets, and no word of it.

// sourceExtent is how far the source of a mapping goes.
type sourceExtent struct {
	shape []int64
	// Up to safe, what lies past the shape reads as the source's fill value. Beyond
	// that, libhdf5 takes whatever follows in the file.
	safe []int64
}

func (c *call) extentOf(source *Dataset) sourceExtent {
	var most [C.H5S_MAX_RANK]C.hsize_t
	if source.Layout != Chunked && source.Layout != Virtual || check(c, C.H5Sget_simple_extent_dims(source.space, nil, &most[0])) < 0 {
		return sourceExtent{source.Shape, source.Shape}
	}
	return sourceExtent{source.Shape, toShape(most[:len(source.Shape)])}
}

// checkReach tells of a mapping that selects more than its source has.
func (c *call) checkReach(m Mapping, e sourceExtent) {
	within := func(shape []int64) bool {
		return slices.EqualFunc(m.Source, shape, func(b Blocks, n int64) bool {
			return b.Count == math.MaxInt64 || b.Size == math.MaxInt64 || b.Count == 0 || b.Size == 0 || b.last() < n
		})
	}
	if m.Source == nil || within(e.shape) {
		return
	}
	fault := fmt.Sprintf("the virtual source %s has the shape %v, which does not hold all that is mapped from it", m.name(), e.shape)
	if !within(e.safe) {
		c.fail(errors.New(fault + "; read that source instead"))
	} else if warning := fault + "; the rest reads as the source's fill value"; !slices.Contains(c.warnings, warning) {
		c.warnings = append(c.warnings, warning)
	}
}

// checkConversion refuses to let libhdf5 convert a source that it would get wrong.
func checkConversion(from, to *Type) error {
	if (from.lacksInfinity() || to.lacksInfinity()) && !reflect.DeepEqual(from, to) {
		return errors.New("its type differs from the virtual dataset's, and libhdf5 would take the largest " +
			"FP8, FP6 or FP4 numbers for infinity; read that source instead")
	}
	return nil
}

func (t *Type) lacksInfinity() bool {
	f := t.Float
	return f.ImpliedBit && libhdf5.LacksInfinity(f.ExponentBits, f.MantissaBits, f.Bias) || t.Base != nil && t.Base.lacksInfinity() ||
		t.Class == Compound && slices.ContainsFunc(t.Members, func(m Member) bool { return m.Type.lacksInfinity() })
}

// needsFilling reports whether a read must start from the fill value. libhdf5
// fills a virtual dataset's gaps only if its mappings add up to fewer elements
// than are read, and so misses them where mappings overlap.
func (c *call) needsFilling(d *Dataset) bool {
	if d.Layout != Virtual || !c.ok() {
		return false
	}
	c.prepare(d)
	return c.ok() && d.hasFill
}
