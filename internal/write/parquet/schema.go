package parquet

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/parquet-go/parquet-go/deprecated"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const elementName = "element"

// A node is a field of the schema, with dictionaries and runs expanded.
//
// Every node is optional. That costs a few bytes a page, and an encoded array
// can hold nulls whatever its field declares.
type node struct {
	field    arrow.Field
	path     []string
	children []*node
	// The node's leaves are those in [firstLeaf, endLeaf).
	firstLeaf, endLeaf int
	// def is the definition level of a value that is present, and rep the
	// number of lists around it.
	def, rep byte
	hasList  bool // the node is or contains a list
	sawNull  bool

	// Leaves only.
	physical format.Type
	width    int // bytes of a staged value, or 0 if they vary
}

func (n *node) isLeaf() bool { return len(n.children) == 0 }

func (n *node) errorf(text string, args ...any) error {
	return fmt.Errorf("column %q: %w", strings.Join(n.path, "."), fmt.Errorf(text, args...))
}

// A mapping is an Arrow schema mapped to Parquet's.
type mapping struct {
	columns  []*node
	leaves   []*node
	elements []format.SchemaElement
	metadata arrow.Metadata
}

func newMapping(schema *arrow.Schema) (*mapping, error) {
	if schema.NumFields() == 0 {
		return nil, errors.New("a Parquet file needs at least one column")
	}
	l := &mapping{metadata: schema.Metadata()}
	l.elements = []format.SchemaElement{{Name: "schema", NumChildren: thrift.New(int32(schema.NumFields()))}}
	for _, field := range schema.Fields() {
		column, err := l.add(field, nil, 1, 0)
		if err != nil {
			return nil, err
		}
		l.columns = append(l.columns, column)
	}
	return l, nil
}

// add maps a field and all below it, depth first as the footer lists them.
func (l *mapping) add(field arrow.Field, parent []string, def, rep int) (*node, error) {
	field.Type = expanded(field.Type)
	n := &node{
		field: field, path: append(slices.Clone(parent), field.Name),
		def: byte(def), rep: byte(rep), firstLeaf: len(l.leaves),
	}
	if def > math.MaxUint8 {
		return nil, n.errorf("nested too deeply: %d levels, and the most is %d", def, math.MaxUint8)
	}
	element := format.SchemaElement{Name: field.Name, RepetitionType: thrift.New(format.Optional)}
	var children []arrow.Field
	path := n.path
	switch t := field.Type.(type) {
	case *arrow.StructType:
		if t.NumFields() == 0 {
			return nil, n.errorf("Parquet cannot hold a struct with no members")
		}
		children = t.Fields()
		element.NumChildren.Set(int32(len(children)))
		l.elements = append(l.elements, element)
	case *arrow.ListType, *arrow.FixedSizeListType:
		item := t.(arrow.ListLikeType).ElemField()
		item.Name = elementName
		children, n.hasList = []arrow.Field{item}, true
		element.NumChildren.Set(1)
		element.LogicalType.Value = &format.ListType{}
		element.ConvertedType.Set(deprecated.List)
		l.elements = append(l.elements, element, format.SchemaElement{
			Name: "list", RepetitionType: thrift.New(format.Repeated), NumChildren: thrift.New[int32](1),
		})
		path, def, rep = append(slices.Clone(path), "list"), def+1, rep+1
	default:
		if err := n.describeLeaf(&element); err != nil {
			return nil, err
		}
		l.elements, l.leaves = append(l.elements, element), append(l.leaves, n)
	}
	for _, field := range children {
		child, err := l.add(field, path, def+1, rep)
		if err != nil {
			return nil, err
		}
		n.children, n.hasList = append(n.children, child), n.hasList || child.hasList
	}
	n.endLeaf = len(l.leaves)
	return n, nil
}

func expanded(t arrow.DataType) arrow.DataType {
	switch t := t.(type) {
	case *arrow.DictionaryType:
		return expanded(t.ValueType)
	case *arrow.RunEndEncodedType:
		return expanded(t.Encoded())
	}
	return t
}

var integerTypes = map[arrow.Type]deprecated.ConvertedType{
	arrow.INT8: deprecated.Int8, arrow.UINT8: deprecated.Uint8,
	arrow.INT16: deprecated.Int16, arrow.UINT16: deprecated.Uint16,
	arrow.INT32: deprecated.Int32, arrow.UINT32: deprecated.Uint32,
	arrow.INT64: deprecated.Int64, arrow.UINT64: deprecated.Uint64,
}

// describeLeaf sets the node's storage, and the element's type to match.
func (n *node) describeLeaf(e *format.SchemaElement) error {
	switch t := n.field.Type.(type) {
	case *arrow.NullType:
		n.physical, n.width = format.Int32, 4
		e.LogicalType.Value = &format.NullType{}
	case *arrow.BooleanType:
		n.physical, n.width = format.Boolean, 1
	case *arrow.Float32Type:
		n.physical, n.width = format.Float, 4
	case *arrow.Float64Type:
		n.physical, n.width = format.Double, 8
	case *arrow.StringType:
		n.physical = format.ByteArray
		e.LogicalType.Value = &format.StringType{}
		e.ConvertedType.Set(deprecated.UTF8)
	case *arrow.BinaryType:
		n.physical = format.ByteArray
	case *arrow.Date32Type:
		n.physical, n.width = format.Int32, 4
		e.LogicalType.Value = &format.DateType{}
		e.ConvertedType.Set(deprecated.Date)
	case *arrow.Decimal128Type:
		n.physical, n.width = format.FixedLenByteArray, 16
		e.TypeLength.Set(16)
		e.LogicalType.Value = &format.DecimalType{Precision: t.Precision, Scale: t.Scale}
		e.ConvertedType.Set(deprecated.Decimal)
		e.Precision.Set(t.Precision)
		e.Scale.Set(t.Scale)
	case *arrow.FixedSizeBinaryType:
		if t.ByteWidth <= 0 {
			return n.errorf("Parquet cannot hold binary values of %d bytes", t.ByteWidth)
		}
		n.physical, n.width = format.FixedLenByteArray, t.ByteWidth
		e.TypeLength.Set(int32(t.ByteWidth))
	case *arrow.DurationType:
		n.physical, n.width = format.Int64, 8
	case *arrow.TimestampType:
		n.physical, n.width = format.Int64, 8
		describeTimestamp(t, e)
	default:
		converted, ok := integerTypes[t.ID()]
		if !ok {
			return n.errorf("type %s cannot be written as Parquet", t)
		}
		bits := t.(arrow.FixedWidthDataType).BitWidth()
		n.physical, n.width = format.Int32, 4
		if bits == 64 {
			n.physical, n.width = format.Int64, 8
		}
		e.LogicalType.Value = &format.IntType{BitWidth: int8(bits), IsSigned: arrow.IsSignedInteger(t.ID())}
		e.ConvertedType.Set(converted)
	}
	e.Type.Set(n.physical)
	return nil
}

func describeTimestamp(t *arrow.TimestampType, e *format.SchemaElement) {
	logical := &format.TimestampType{IsAdjustedToUTC: t.TimeZone != ""}
	switch t.Unit {
	case arrow.Nanosecond:
		logical.Unit.Value = &format.NanoSeconds{}
	case arrow.Microsecond:
		logical.Unit.Value = &format.MicroSeconds{}
		e.ConvertedType.Set(deprecated.TimestampMicros)
	default:
		logical.Unit.Value = &format.MilliSeconds{}
		e.ConvertedType.Set(deprecated.TimestampMillis)
	}
	e.LogicalType.Value = logical
}

// inSeconds reports whether t has the one unit that Parquet lacks. Such
// timestamps are stored as milliseconds.
func inSeconds(t arrow.DataType) bool {
	timestamp, ok := t.(*arrow.TimestampType)
	return ok && timestamp.Unit == arrow.Second
}
