package capi

// #include "api.h"
import "C"

import "unsafe"

// Kind is DuckDB's number for a kind of type.
type Kind int

// The kinds that the extension takes or gives.
const (
	Boolean     Kind = 1
	TinyInt     Kind = 2
	SmallInt    Kind = 3
	Integer     Kind = 4
	BigInt      Kind = 5
	UTinyInt    Kind = 6
	USmallInt   Kind = 7
	UInteger    Kind = 8
	UBigInt     Kind = 9
	Float       Kind = 10
	Double      Kind = 11
	Timestamp   Kind = 12
	Date        Kind = 13
	Interval    Kind = 15
	Varchar     Kind = 17
	Blob        Kind = 18
	TimestampS  Kind = 20
	TimestampMS Kind = 21
	TimestampNS Kind = 22
	List        Kind = 24
	Struct      Kind = 25
	Map         Kind = 26
	TimestampTZ Kind = 31
	Array       Kind = 33
	Any         Kind = 34
	// Null is the kind of a NULL, whatever its type.
	Null Kind = 36
)

// Type describes a DuckDB type.
type Type struct {
	Kind Kind
	// Fields are a struct's members, or the one item of a list or an array.
	Fields []Field
	// Size is an array's number of items.
	Size int
}

// Field is a column or a member.
type Field struct {
	Name string
	Type Type
}

// use passes DuckDB's form of the type to a function that copies it.
func (t Type) use(take func(C.handle)) {
	created := t.create()
	defer C.duckdb_destroy_logical_type(&created)
	take(created)
}

func (t Type) create() C.handle {
	types, names := make([]C.handle, len(t.Fields)), make([]*C.char, len(t.Fields))
	for i, field := range t.Fields {
		types[i], names[i] = field.Type.create(), C.CString(field.Name)
		defer C.duckdb_destroy_logical_type(&types[i])
		defer C.free(unsafe.Pointer(names[i]))
	}
	switch t.Kind {
	case List:
		return C.duckdb_create_list_type(types[0])
	case Array:
		return C.duckdb_create_array_type(types[0], C.idx(t.Size))
	case Struct:
		return C.duckdb_create_struct_type(&types[0], &names[0], C.idx(len(types)))
	}
	return C.duckdb_create_logical_type(C.int(t.Kind))
}

func memberNames(structType C.handle) []string {
	names := make([]string, C.duckdb_struct_type_child_count(structType))
	for i := range names {
		names[i] = takeText(C.duckdb_struct_type_child_name(structType, C.idx(i)))
	}
	return names
}
