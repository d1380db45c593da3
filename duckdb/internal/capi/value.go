package capi

// #include "api.h"
import "C"

// Value is a copy of an argument or a setting.
type Value struct {
	Kind Kind
	// Text is any value without items, cast to VARCHAR. It ends at a NUL.
	Text string
	// Items are those of a list, a struct or a map. Names are the members'
	// names, which row() leaves empty, or the keys.
	Items []Value
	Names []string
}

// takeValue copies and destroys a value.
func takeValue(handle C.handle) Value {
	defer C.duckdb_destroy_value(&handle)
	if C.duckdb_is_null_value(handle) {
		return Value{Kind: Null}
	}
	valueType := C.duckdb_get_value_type(handle)
	v := Value{Kind: Kind(C.duckdb_get_type_id(valueType))}
	switch v.Kind {
	case List:
		for i := range C.duckdb_get_list_size(handle) {
			v.Items = append(v.Items, takeValue(C.duckdb_get_list_child(handle, i)))
		}
	case Struct:
		v.Names = memberNames(valueType)
		for i := range v.Names {
			v.Items = append(v.Items, takeValue(C.duckdb_get_struct_child(handle, C.idx(i))))
		}
	case Map:
		for i := range C.duckdb_get_map_size(handle) {
			v.Names = append(v.Names, takeValue(C.duckdb_get_map_key(handle, i)).Text)
			v.Items = append(v.Items, takeValue(C.duckdb_get_map_value(handle, i)))
		}
	default:
		v.Text = takeText(C.duckdb_get_varchar(handle))
	}
	return v
}

// value copies a row of a flat vector. Of other types than text and structs, it gives the kind alone.
func (v Vector) value(row int) Value {
	if validity := C.duckdb_vector_get_validity(v.handle); validity != nil && view[byte](validity, row/8+1)[row/8]>>(row%8)&1 == 0 {
		return Value{Kind: Null}
	}
	vectorType := C.duckdb_vector_get_column_type(v.handle)
	defer C.duckdb_destroy_logical_type(&vectorType)
	value := Value{Kind: Kind(C.duckdb_get_type_id(vectorType))}
	switch value.Kind {
	case Varchar:
		value.Text = string(Values[String](v, row+1)[row].bytes())
	case Struct:
		value.Names = memberNames(vectorType)
		for i := range value.Names {
			value.Items = append(value.Items, v.Member(i).value(row))
		}
	}
	return value
}
