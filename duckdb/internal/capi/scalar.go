package capi

// #include "api.h"
import "C"

import "fmt"

// ScalarFunction is a function that gives a struct of texts.
type ScalarFunction struct {
	Name string
	// Signatures are the lists of parameters that it can be called with.
	Signatures [][]Kind
	Members    []string
	// Call returns a text for each member. It is given NULLs too.
	Call func(arguments []Value) ([]string, error)
}

// AddScalarFunction registers a function.
func (c Connection) AddScalarFunction(f ScalarFunction) error {
	result := Type{Kind: Struct}
	for _, name := range f.Members {
		result.Fields = append(result.Fields, Field{name, Type{Kind: Varchar}})
	}
	set := C.duckdb_create_scalar_function_set(text(f.Name))
	defer C.duckdb_destroy_scalar_function_set(&set)
	for _, signature := range f.Signatures {
		overload := C.duckdb_create_scalar_function()
		C.duckdb_scalar_function_set_name(overload, text(f.Name))
		for _, kind := range signature {
			Type{Kind: kind}.use(func(t C.handle) { C.duckdb_scalar_function_add_parameter(overload, t) })
		}
		result.use(func(t C.handle) { C.duckdb_scalar_function_set_return_type(overload, t) })
		C.duckdb_scalar_function_set_special_handling(overload)
		C.duckdb_scalar_function_set_extra_info(overload, lend(f), C.h5r_on_forget)
		C.duckdb_scalar_function_set_function(overload, C.h5r_on_scalar)
		C.duckdb_add_scalar_function_to_set(set, overload)
		C.duckdb_destroy_scalar_function(&overload)
	}
	return registered(f.Name, C.duckdb_register_scalar_function_set(c.handle, set))
}

func registered(name string, state C.int) error {
	if state != 0 {
		return fmt.Errorf("DuckDB refuses the function %s; another extension may have that name", name)
	}
	return nil
}

//export h5rScalar
func h5rScalar(info, input, output C.handle) {
	guard(func(message *C.char) { C.duckdb_scalar_function_set_error(info, message) }, func() error {
		f := lent[ScalarFunction](C.duckdb_scalar_function_get_extra_info(info))
		arguments := make([]Value, C.duckdb_data_chunk_get_column_count(input))
		for row := range (Chunk{handle: input}).size() {
			for i := range arguments {
				arguments[i] = Chunk{handle: input}.Vector(i).value(row)
			}
			members, err := f.Call(arguments)
			if err != nil {
				return fmt.Errorf("%s: %w", f.Name, err)
			}
			for i, member := range members {
				Vector{output}.Member(i).SetString(row, []byte(member))
			}
		}
		return nil
	})
}
