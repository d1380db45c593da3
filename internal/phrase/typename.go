package phrase

import (
	"fmt"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
)

// TypeName returns a short name such as int64, list<utf8>, float32[2][3] (outer
// dimension first) or struct<x: int8>. Member names are not escaped.
func TypeName(t arrow.DataType) string {
	switch t := t.(type) {
	case *arrow.FixedSizeBinaryType:
		return fmt.Sprintf("binary(%d)", t.ByteWidth)
	case *arrow.ListType:
		return "list<" + TypeName(t.Elem()) + ">"
	case *arrow.FixedSizeListType:
		var element arrow.DataType = t
		var sizes strings.Builder
		for list, ok := t, true; ok; list, ok = element.(*arrow.FixedSizeListType) {
			fmt.Fprintf(&sizes, "[%d]", list.Len())
			element = list.Elem()
		}
		return TypeName(element) + sizes.String()
	case *arrow.StructType:
		members := make([]string, t.NumFields())
		for i, field := range t.Fields() {
			members[i] = field.Name + ": " + TypeName(field.Type)
		}
		return "struct<" + strings.Join(members, ", ") + ">"
	case *arrow.DictionaryType:
		return "dictionary<" + TypeName(t.ValueType) + ">"
	case *arrow.RunEndEncodedType:
		return "run_end_encoded<" + TypeName(t.Encoded()) + ">"
	}
	return fmt.Sprint(t)
}
