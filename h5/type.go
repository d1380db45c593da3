package h5

// #include "shim.h"
import "C"

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"github.com/h5read/h5read/internal/alloc"
)

// Class is the family of a [Type].
type Class int

// The classes.
const (
	Integer Class = iota // bitfields too, as unsigned
	Float
	String    // of a fixed width
	VarString // see [Values.Var]
	Opaque
	Compound
	Reference // see [Values.Var]
	Enum
	Sequence // of variable length; see [Values.Var]
	Array
)

// Order is the order of a number's bytes.
type Order int

// The byte orders.
const (
	LittleEndian Order = iota
	BigEndian
	VAXEndian // 16-bit little-endian words, the most significant first
)

// Type says how the bytes of one element are to be read. Numbers are left as
// the file stores them.
type Type struct {
	Class Class
	Size  int

	// An Integer or a Float has Precision bits, starting at bit Offset.
	Order             Order
	Offset, Precision int
	Signed            bool
	Float             FloatFormat

	// Bitfield is set for an Integer that the file declares as mere bits.
	Bitfield bool
	// SpacePadded is set for a String that is filled up with spaces.
	SpacePadded bool
	// Tag describes an Opaque. HDF5's own time class, whose bytes it never
	// gave a meaning, is an Opaque with the tag "H5T_TIME".
	Tag string
	// Members are those of a Compound or an Enum, in the file's order.
	Members []Member
	// Base is the element of an Array or a Sequence, or an Enum's integer.
	Base *Type
	// Dims is the shape of an Array.
	Dims []int
}

// FloatFormat gives the places and sizes of a float's fields, in bits from the
// least significant of the whole element.
type FloatFormat struct {
	SignAt                   int
	ExponentAt, ExponentBits int
	MantissaAt, MantissaBits int
	Bias                     int64
	// ImpliedBit is set if the mantissa's leading 1 is not stored.
	ImpliedBit bool
}

// Member is a field of a Compound, or a name of an Enum.
type Member struct {
	Name   string
	Offset int    // in a Compound
	Type   *Type  // in a Compound
	Value  []byte // in an Enum, as an element of its Base
}

// Variable reports whether an element refers to data outside its own bytes.
func (t *Type) Variable() bool {
	switch t.Class {
	case VarString, Sequence, Reference:
		return true
	case Array:
		return t.Base.Variable()
	case Compound:
		return slices.ContainsFunc(t.Members, func(m Member) bool { return m.Type.Variable() })
	}
	return false
}

// holdsAddresses reports whether an element has references that do not name
// their file, as the larger kind of libhdf5 1.12 does.
func (t *Type) holdsAddresses() bool {
	return t.Class == Reference && t.Size <= C.sizeof_hdset_reg_ref_t || t.Base != nil && t.Base.holdsAddresses() ||
		t.Class == Compound && slices.ContainsFunc(t.Members, func(m Member) bool { return m.Type.holdsAddresses() })
}

const maxNesting = 64

// describe reads a type, and checks that all its parts lie within it, which
// libhdf5 does not. The result is good only if the call has not failed.
func (c *call) describe(id C.hid_t, depth int) *Type {
	if depth > maxNesting {
		c.fail(fmt.Errorf("its type is nested more than %d deep", maxNesting))
	}
	t := &Type{}
	if !c.ok() {
		return t
	}
	defer c.closeSince(len(c.handles))
	t.Size = int(C.H5Tget_size(id))
	sound := true
	switch class := check(c, C.H5Tget_class(id)); class {
	case C.H5T_INTEGER, C.H5T_BITFIELD:
		t.Bitfield = class == C.H5T_BITFIELD
		t.Signed = class == C.H5T_INTEGER && check(c, C.H5Tget_sign(id)) == C.H5T_SGN_2
		c.describeNumber(id, t)
		sound = t.holdsBits(t.Offset, t.Precision)
	case C.H5T_FLOAT:
		t.Class, t.Float = Float, c.floatFormat(id)
		c.describeNumber(id, t)
		f := t.Float
		sound = t.holdsBits(f.SignAt, 1) && t.holdsBits(f.ExponentAt, f.ExponentBits) &&
			t.holdsBits(f.MantissaAt, f.MantissaBits) && f.ExponentBits < 32
	case C.H5T_STRING:
		t.Class = VarString
		if check(c, C.H5Tis_variable_str(id)) == 0 {
			t.Class, t.SpacePadded = String, check(c, C.H5Tget_strpad(id)) == C.H5T_STR_SPACEPAD
		}
		sound = t.Class == String || t.Size == slotSize
	case C.H5T_OPAQUE:
		t.Class, t.Tag = Opaque, takeText(C.H5Tget_tag(id))
	case C.H5T_TIME:
		t.Class, t.Tag = Opaque, "H5T_TIME"
	case C.H5T_REFERENCE:
		t.Class, sound = Reference, t.Size >= slotSize
		if C.h5r_knows_reference(id) == 0 {
			c.fail(errors.New("its references are of a kind that needs libhdf5 1.12 or later"))
		}
	case C.H5T_COMPOUND:
		t.Class, sound = Compound, c.describeMembers(id, t, depth)
	case C.H5R_COMPLEX_CLASS:
		// As h5py stores one in older files.
		part := c.describe(c.own(C.H5Tget_super(id)), depth+1)
		t.Class, t.Members = Compound, []Member{{Name: "r", Type: part}, {Name: "i", Offset: part.Size, Type: part}}
		sound = part.Class == Float && t.Size == 2*part.Size
	case C.H5T_ENUM:
		t.Class, t.Base = Enum, c.describe(c.own(C.H5Tget_super(id)), depth)
		if sound = t.Base.Class == Integer && t.Base.Size == t.Size && t.Size <= 64; sound {
			c.describeNames(id, t)
		}
	case C.H5T_VLEN:
		t.Class, t.Base = Sequence, c.describe(c.own(C.H5Tget_super(id)), depth+1)
		sound = t.Size == C.sizeof_hvl_t
	case C.H5T_ARRAY:
		var dims [C.H5S_MAX_RANK]C.hsize_t
		t.Class, t.Base = Array, c.describe(c.own(C.H5Tget_super(id)), depth+1)
		shape := toShape(dims[:max(check(c, C.H5Tget_array_dims2(id, &dims[0])), 0)])
		for _, n := range shape {
			t.Dims = append(t.Dims, int(n))
		}
		sound = alloc.Bytes(int64(t.Base.Size), shape) == int64(t.Size)
	default:
		c.fail(fmt.Errorf("its type is of HDF5 class %d, which has no defined reading here", class))
	}
	if !sound || t.Size <= 0 {
		c.fail(errors.New("its type is damaged: the parts do not fit the size"))
	}
	return t
}

func (t *Type) holdsBits(at, count int) bool { return at >= 0 && count > 0 && at+count <= 8*t.Size }

func (c *call) describeNumber(id C.hid_t, t *Type) {
	t.Offset, t.Precision = int(check(c, C.H5Tget_offset(id))), int(C.H5Tget_precision(id))
	switch check(c, C.H5Tget_order(id)) {
	case C.H5T_ORDER_BE:
		t.Order = BigEndian
	case C.H5T_ORDER_VAX:
		t.Order = VAXEndian
	}
}

func (c *call) floatFormat(id C.hid_t) FloatFormat {
	var sign, exponentAt, exponentBits, mantissaAt, mantissaBits C.size_t
	check(c, C.H5Tget_fields(id, &sign, &exponentAt, &exponentBits, &mantissaAt, &mantissaBits))
	return FloatFormat{
		SignAt:     int(sign),
		ExponentAt: int(exponentAt), ExponentBits: int(exponentBits),
		MantissaAt: int(mantissaAt), MantissaBits: int(mantissaBits),
		Bias:       int64(C.H5Tget_ebias(id)),
		ImpliedBit: check(c, C.H5Tget_norm(id)) == C.H5T_NORM_IMPLIED,
	}
}

func (c *call) describeMembers(id C.hid_t, t *Type, depth int) (sound bool) {
	for i := range C.uint(max(check(c, C.H5Tget_nmembers(id)), 0)) {
		member := Member{
			Name:   takeText(C.H5Tget_member_name(id, i)),
			Offset: int(C.H5Tget_member_offset(id, i)),
			Type:   c.describe(c.own(C.H5Tget_member_type(id, i)), depth+1),
		}
		if member.Offset < 0 || member.Offset > t.Size-member.Type.Size {
			return false
		}
		t.Members = append(t.Members, member)
	}
	// An overlap could pass a number off as a pointer.
	byOffset := slices.SortedFunc(slices.Values(t.Members), func(a, b Member) int { return a.Offset - b.Offset })
	for i := 1; i < len(byOffset); i++ {
		if byOffset[i-1].Offset+byOffset[i-1].Type.Size > byOffset[i].Offset {
			return false
		}
	}
	return true
}

func (c *call) describeNames(id C.hid_t, t *Type) {
	for i := 0; c.ok() && i < int(check(c, C.H5Tget_nmembers(id))); i++ {
		member := Member{Name: takeText(C.H5Tget_member_name(id, C.uint(i))), Value: make([]byte, t.Size)}
		check(c, C.H5Tget_member_value(id, C.uint(i), unsafe.Pointer(unsafe.SliceData(member.Value))))
		t.Members = append(t.Members, member)
	}
}
