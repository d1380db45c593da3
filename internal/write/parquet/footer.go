package parquet

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

const (
	magic          = "PAR1"
	arrowSchemaKey = "ARROW:schema"
)

// footer returns all that follows the last row group.
func (l *mapping) footer(groups []format.RowGroup, createdBy string) ([]byte, error) {
	meta := format.FileMetaData{Version: 2, Schema: l.elements, CreatedBy: createdBy}
	// The list is required, and a nil one would be left out.
	meta.RowGroups = append([]format.RowGroup{}, groups...)
	for _, group := range groups {
		meta.NumRows += group.NumRows
	}
	for range l.leaves {
		meta.ColumnOrders = append(meta.ColumnOrders, format.ColumnOrder{Value: &format.TypeDefinedOrder{}})
	}
	for i, key := range l.metadata.Keys() {
		if key != arrowSchemaKey {
			meta.KeyValueMetadata = append(meta.KeyValueMetadata, format.KeyValue{Key: key, Value: l.metadata.Values()[i]})
		}
	}
	schema, err := l.arrowSchema()
	if err != nil {
		return nil, err
	}
	meta.KeyValueMetadata = append(meta.KeyValueMetadata, format.KeyValue{Key: arrowSchemaKey, Value: schema})

	footer, err := thrift.Marshal(new(thrift.CompactProtocol), &meta)
	if err != nil {
		return nil, err
	}
	if len(footer) > math.MaxInt32 {
		return nil, fmt.Errorf("the footer takes %d bytes, and the most is %d", len(footer), math.MaxInt32)
	}
	return append(binary.LittleEndian.AppendUint32(footer, uint32(len(footer))), magic...), nil
}

// arrowSchema returns the base64 IPC message from which Arrow readers restore
// field metadata, time zones and fixed-size lists.
func (l *mapping) arrowSchema() (string, error) {
	schema := arrow.NewSchema(storedFields(l.columns, false), &l.metadata)
	var stream bytes.Buffer
	if err := ipc.NewWriter(&stream, ipc.WithSchema(schema)).Close(); err != nil {
		return "", err
	}
	const endOfStreamSize = 8
	return base64.StdEncoding.EncodeToString(stream.Bytes()[:stream.Len()-endOfStreamSize]), nil
}

// storedFields describes nodes as they were written. underNull says that a
// struct around them has had a null.
func storedFields(nodes []*node, underNull bool) []arrow.Field {
	fields := make([]arrow.Field, len(nodes))
	for i, n := range nodes {
		fields[i] = n.field
		fields[i].Type, fields[i].Nullable = n.storedType(underNull || n.sawNull), true
		if duration, ok := n.field.Type.(*arrow.DurationType); ok {
			about := n.field.Metadata
			fields[i].Metadata = arrow.NewMetadata(
				append(slices.Clone(about.Keys()), "duration_unit"), append(slices.Clone(about.Values()), duration.Unit.String()))
		}
	}
	return fields
}

func (n *node) storedType(hasNull bool) arrow.DataType {
	switch t := n.field.Type.(type) {
	case *arrow.StructType:
		return arrow.StructOf(storedFields(n.children, hasNull)...)
	case arrow.ListLikeType:
		item := storedFields(n.children, false)[0]
		// Arrow C++ rejects a null fixed-size list as a list of the wrong size.
		if fixed, ok := t.(*arrow.FixedSizeListType); ok && !hasNull {
			return arrow.FixedSizeListOfField(fixed.Len(), item)
		}
		return arrow.ListOfField(item)
	case *arrow.DurationType:
		// Parquet has no such type, and arrow-go refuses a file that claims one.
		return arrow.PrimitiveTypes.Int64
	case *arrow.TimestampType:
		return &arrow.TimestampType{Unit: max(t.Unit, arrow.Millisecond), TimeZone: t.TimeZone}
	}
	return n.field.Type
}
