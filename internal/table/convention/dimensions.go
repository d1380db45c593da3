package convention

import (
	"path"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/libhdf5"
)

// The attributes by which HDF5's dimension scales, and netCDF-4 on top of them, tie datasets to dimensions.
const (
	scaleList, scaleClass, scaleName = "DIMENSION_LIST", "CLASS", "NAME"
	dimensionID, dimensionIDs        = "_Netcdf4Dimid", "_Netcdf4Coordinates"
	// placeholderName begins the NAME of a dataset that only stands for a dimension.
	placeholderName = "This is a netCDF dimension but not a netCDF variable"
	// namesakePrefix marks a variable that has a dimension's name, but is not its coordinate.
	namesakePrefix = "_nc4_non_coord_"
)

// Dimension is what datasets that lie along one scale have in common.
type Dimension struct {
	// Path is that of the scale, and Shape its shape.
	Path  string
	Shape []int64
	// Placeholder is set if the scale has no values of its own.
	Placeholder bool
	// NetCDF is set for a netCDF dimension. Along one that is unlimited,
	// variables end where they were last written.
	NetCDF bool
}

// Name returns the dimension's name.
func (d *Dimension) Name() string { return path.Base(d.Path) }

// Dimensions finds the dimensions of one file's datasets. It gives the same pointer for the same one.
type Dimensions struct {
	file      *h5.File
	byPath    map[string]*Dimension
	byAddress map[uint64]*Dimension
	// byID has the netCDF dimensions that each group defines.
	byID map[string]map[int64]*Dimension
	// unreached has, by dataset, the scales that no path in this file leads to.
	unreached map[string][]string
}

// NewDimensions reads nothing yet.
func NewDimensions(f *h5.File) *Dimensions {
	return &Dimensions{f, map[string]*Dimension{}, map[uint64]*Dimension{}, map[string]map[int64]*Dimension{}, map[string][]string{}}
}

// Of returns a dimension for each of a dataset's, or nil where it has no scale.
// isScale is set if it is the scale of its first. What cannot be read ties it to nothing.
func (all *Dimensions) Of(datasetPath string, rank int) (dims []*Dimension, isScale bool) {
	o := object{file: all.file, path: libhdf5.AbsolutePath(datasetPath)}
	names, _ := all.file.Attributes(o.path)
	dims = make([]*Dimension, rank)
	if rank > 0 && slices.Contains(names, scaleClass) {
		dims[0] = all.scale(o)
		isScale = dims[0] != nil
	}
	if slices.Contains(names, scaleList) {
		all.attached(o, dims)
	}
	// A scale can have no scales, so netCDF numbers the dimensions of one that has many.
	if slices.Contains(dims, nil) && all.unreached[o.path] == nil && slices.Contains(names, dimensionIDs) {
		if ids := o.integerAttribute(dimensionIDs); len(ids) == rank {
			for axis, id := range ids {
				if dims[axis] == nil {
					dims[axis] = all.numbered(o.parent(), id)
				}
			}
		}
	}
	return dims, isScale
}

// HasScales reports whether any dimension scale is attached to a dataset.
func HasScales(d *h5.Dataset) bool {
	_, err := d.AttributeType(scaleList)
	return err == nil
}

// IsPlaceholder reports whether a dataset only stands for a netCDF dimension, and has no values.
func IsPlaceholder(f *h5.File, d *h5.Dataset) bool {
	// netCDF gives them all one type, which spares most datasets the question.
	return len(d.Shape) == 1 && d.Type.Class == h5.Float && d.Type.Size == 4 && object{file: f, path: d.Path}.isPlaceholder()
}

func (o object) isPlaceholder() bool { return strings.HasPrefix(o.text(scaleName), placeholderName) }

func (o object) integerAttribute(name string) []int64 {
	values, err := o.attribute(name)
	if err != nil {
		return nil
	}
	integers, _ := o.integersOf(values)
	return integers
}

// attached takes the first scale that is attached to each dimension.
func (all *Dimensions) attached(o object, dims []*Dimension) {
	values, _ := o.attribute(scaleList)
	lists, ok := values.(*array.List)
	if !ok || lists.Len() != len(dims) {
		return
	}
	paths := textsOf(lists.ListValues())
	linked := o.isInOtherFile()
	delete(all.unreached, o.path)
	for axis := range dims {
		from, to := lists.ValueOffsets(axis)
		for _, target := range paths[from:to] {
			if dims[axis] != nil || target == "" {
				continue
			}
			scale, reached := object{file: all.file, path: target}, true
			if linked {
				scale, reached = o.reach(target)
			}
			if reached {
				dims[axis] = all.scale(scale)
			} else {
				all.unreached[o.path] = append(all.unreached[o.path], target)
			}
		}
	}
}

// Unreached returns the scales that [Dimensions.Of] found attached to a dataset
// in a linked file, but could not get to. They are paths in that file.
func (all *Dimensions) Unreached(datasetPath string) []string {
	return all.unreached[libhdf5.AbsolutePath(datasetPath)]
}

// reach finds a dataset by the path that it has in the linked file that o lies in.
// The link may lead to any group on that path, and may stand anywhere above o.
func (o object) reach(target string) (object, bool) {
	own, err := o.file.Dataset(o.path)
	if err != nil {
		return object{}, false
	}
	defer func() { _ = own.Close() }() // nothing was read
	for names := libhdf5.PathNames(target); len(names) > 0; names = names[1:] {
		for above := o; above.path != ""; {
			above = above.parent()
			candidate := above.child(strings.Join(names, "/"))
			if d, err := o.file.Dataset(candidate.path); err == nil {
				sameFile := d.Storage().Reader == own.Storage().Reader
				if _ = d.Close(); sameFile { // nothing was read
					return candidate, true
				}
			}
		}
	}
	return object{}, false
}

func (o object) isInOtherFile() bool {
	d, err := o.file.Dataset(o.path)
	if err != nil {
		return false
	}
	defer func() { _ = d.Close() }() // nothing was read
	return d.Storage().Linked
}

// scale returns the dimension that a dataset is the scale of, or nil.
func (all *Dimensions) scale(o object) *Dimension {
	if known, seen := all.byPath[o.path]; seen {
		return known
	}
	all.byPath[o.path] = nil
	found, err := all.file.Stat(o.path)
	if err != nil || o.text(scaleClass) != "DIMENSION_SCALE" {
		return nil
	}
	d, err := o.dataset()
	if err != nil || len(d.shape) == 0 {
		return nil
	}
	dim := &Dimension{Path: o.path, Shape: d.shape, Placeholder: o.isPlaceholder()}
	dim.NetCDF = dim.Placeholder || o.has(dimensionID) || object{file: all.file}.has("_NCProperties")
	// Links give a scale many paths, but an address is unique only within its file.
	if !o.isInOtherFile() {
		if all.byAddress[found.Address] == nil {
			all.byAddress[found.Address] = dim
		}
		dim = all.byAddress[found.Address]
	}
	all.byPath[o.path] = dim
	return dim
}

// numbered finds a netCDF dimension in a group or those above it.
func (all *Dimensions) numbered(g object, id int64) *Dimension {
	if all.byID[g.path] == nil {
		all.byID[g.path] = map[int64]*Dimension{}
		links, _ := all.file.Links(g.path)
		for _, link := range links {
			member := g.child(link.Name)
			if ids := member.integerAttribute(dimensionID); len(ids) == 1 && all.scale(member) != nil {
				all.byID[g.path][ids[0]] = all.scale(member)
			}
		}
	}
	if dim := all.byID[g.path][id]; dim != nil || g.path == "" {
		return dim
	}
	return all.numbered(g.parent(), id)
}

// Namesake returns the path of the variable that netCDF shows under the name of
// a dimension without being its coordinate, or "" if there is none.
func (all *Dimensions) Namesake(d *Dimension) string {
	if variable := (object{file: all.file, path: d.Path}).parent().child(namesakePrefix + d.Name()); d.Placeholder && variable.exists() {
		return variable.path
	}
	return ""
}

// VariableName returns the name under which netCDF shows a dataset.
func VariableName(name string) string { return strings.TrimPrefix(name, namesakePrefix) }
