// Package capi binds the part of DuckDB's stable C API that an extension needs:
// registering functions, reading their arguments and filling vectors.
package capi

// #include "api.h"
import "C"

import (
	"errors"
	"fmt"
	"runtime/cgo"
	"unsafe"
)

// OnLoad is called for each database that loads the extension.
var OnLoad func(Connection) error

// Connection is to the database that is loading the extension. It ends with [OnLoad].
type Connection struct{ handle C.handle }

//export h5rLoad
func h5rLoad(database C.handle) (failure *C.char) {
	guard(func(message *C.char) { failure = C.CString(C.GoString(message)) }, func() error {
		var c Connection
		if C.duckdb_connect(database, &c.handle) != 0 {
			return errors.New("cannot connect to the database")
		}
		defer C.duckdb_disconnect(&c.handle)
		return OnLoad(c)
	})
	return failure
}

// Query runs a statement, and returns the first rows of its first column.
func (c Connection) Query(sql string) (values []Value, err error) {
	var result C.result
	defer C.duckdb_destroy_result(&result)
	if C.duckdb_query(c.handle, text(sql), &result) != 0 {
		return nil, errors.New(C.GoString(C.duckdb_result_error(&result)))
	}
	chunk := Chunk{handle: C.duckdb_fetch_chunk(result)}
	defer C.duckdb_destroy_data_chunk(&chunk.handle)
	for row := range chunk.size() {
		values = append(values, chunk.Vector(0).value(row))
	}
	return values, nil
}

// guard runs a callback's work, and reports its error or panic to DuckDB: a
// panic that went further would end the host.
func guard(report func(message *C.char), work func() error) {
	defer func() {
		if cause := recover(); cause != nil {
			report(text(fmt.Sprintf("h5read: internal error: %v", cause)))
		}
	}()
	if err := work(); err != nil {
		report(text("h5read: " + err.Error()))
	}
}

// text returns a C string in Go's memory, for a function that copies it.
func text(s string) *C.char { return (*C.char)(unsafe.Pointer(&append([]byte(s), 0)[0])) }

// takeText copies and frees a string that DuckDB allocated.
func takeText(s *C.char) string {
	defer C.duckdb_free(unsafe.Pointer(s))
	return C.GoString(s)
}

// lend lets DuckDB hold an object until it calls h5r_on_forget, which closes it.
func lend(object any) C.uintptr_t { return C.uintptr_t(cgo.NewHandle(object)) }

func lent[T any](object C.uintptr_t) T { return cgo.Handle(object).Value().(T) }

//export h5rForget
func h5rForget(object C.uintptr_t) {
	defer cgo.Handle(object).Delete()
	if closer, ok := lent[any](object).(interface{ Close() }); ok {
		closer.Close()
	}
}
