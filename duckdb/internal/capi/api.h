// The part of DuckDB's stable C API, v1.5.6, that the extension calls.
//
// DuckDB hands an extension a table of functions, and keeps their places in it for good. Each
// CALL gives a place, as in DuckDB's duckdb_extension.h, and makes a function that cgo can call.
#ifndef H5READ_DUCKDB_API_H
#define H5READ_DUCKDB_API_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef uint64_t idx;
// Every DuckDB object is an opaque pointer.
typedef struct opaque *handle;
// Some of its fields are counts, and Go dies if it finds a small number where a pointer is declared.
typedef struct {
    uintptr_t fields[6];
} result;

extern void **h5r_api;

#define CALL(place, type, name, parameters, arguments) \
    static inline type name parameters { return ((type(*) parameters)h5r_api[place])arguments; }
#define CALL0(place, type, name) CALL(place, type, name, (void), ())
#define CALL1(place, type, name, A) CALL(place, type, name, (A a), (a))
#define CALL2(place, type, name, A, B) CALL(place, type, name, (A a, B b), (a, b))
#define CALL3(place, type, name, A, B, C) CALL(place, type, name, (A a, B b, C c), (a, b, c))
#define CALL4(place, type, name, A, B, C, D) CALL(place, type, name, (A a, B b, C c, D d), (a, b, c, d))

// Connections
CALL2(3, int, duckdb_connect, handle, handle *)
CALL1(6, void, duckdb_disconnect, handle *)
CALL3(13, int, duckdb_query, handle, char *, result *)
CALL1(14, void, duckdb_destroy_result, result *)
CALL1(21, char *, duckdb_result_error, result *)
CALL1(25, void, duckdb_free, void *)
CALL1(306, handle, duckdb_fetch_chunk, result)
CALL3(431, handle, duckdb_client_context_get_config_option, handle, char *, int *)
CALL1(501, void, duckdb_destroy_client_context, handle *)

// Values
CALL1(92, void, duckdb_destroy_value, handle *)
CALL2(94, handle, duckdb_create_varchar_length, void *, idx)
CALL1(96, handle, duckdb_create_int8, int8_t)
CALL1(97, handle, duckdb_create_uint8, uint8_t)
CALL1(98, handle, duckdb_create_int16, int16_t)
CALL1(99, handle, duckdb_create_uint16, uint16_t)
CALL1(100, handle, duckdb_create_int32, int32_t)
CALL1(101, handle, duckdb_create_uint32, uint32_t)
CALL1(102, handle, duckdb_create_uint64, uint64_t)
CALL1(103, handle, duckdb_create_int64, int64_t)
CALL1(106, handle, duckdb_create_float, float)
CALL1(107, handle, duckdb_create_double, double)
CALL1(136, handle, duckdb_get_value_type, handle)
CALL1(142, char *, duckdb_get_varchar, handle)
CALL1(146, idx, duckdb_get_map_size, handle)
CALL2(147, handle, duckdb_get_map_key, handle, idx)
CALL2(148, handle, duckdb_get_map_value, handle, idx)
CALL1(149, bool, duckdb_is_null_value, handle)
CALL1(151, idx, duckdb_get_list_size, handle)
CALL2(152, handle, duckdb_get_list_child, handle, idx)
CALL2(155, handle, duckdb_get_struct_child, handle, idx)

// Types
CALL1(156, handle, duckdb_create_logical_type, int)
CALL1(159, handle, duckdb_create_list_type, handle)
CALL2(160, handle, duckdb_create_array_type, handle, idx)
CALL3(163, handle, duckdb_create_struct_type, handle *, char **, idx)
CALL1(166, int, duckdb_get_type_id, handle)
CALL1(178, idx, duckdb_struct_type_child_count, handle)
CALL2(179, char *, duckdb_struct_type_child_name, handle, idx)
CALL1(184, void, duckdb_destroy_logical_type, handle *)

// Chunks and vectors
CALL1(187, void, duckdb_destroy_data_chunk, handle *)
CALL1(189, idx, duckdb_data_chunk_get_column_count, handle)
CALL2(190, handle, duckdb_data_chunk_get_vector, handle, idx)
CALL1(191, idx, duckdb_data_chunk_get_size, handle)
CALL2(192, void, duckdb_data_chunk_set_size, handle, idx)
CALL1(193, handle, duckdb_vector_get_column_type, handle)
CALL1(194, void *, duckdb_vector_get_data, handle)
CALL1(195, uint64_t *, duckdb_vector_get_validity, handle)
CALL1(196, void, duckdb_vector_ensure_validity_writable, handle)
CALL1(199, handle, duckdb_list_vector_get_child, handle)
CALL2(201, int, duckdb_list_vector_set_size, handle, idx)
CALL2(202, int, duckdb_list_vector_reserve, handle, idx)
CALL2(203, handle, duckdb_struct_vector_get_child, handle, idx)
CALL1(204, handle, duckdb_array_vector_get_child, handle)
CALL2(536, handle, duckdb_create_vector, handle, idx)
CALL1(537, void, duckdb_destroy_vector, handle *)
CALL3(538, void, duckdb_slice_vector, handle, handle, idx)
CALL2(539, void, duckdb_vector_reference_value, handle, handle)
CALL2(540, void, duckdb_vector_reference_vector, handle, handle)
CALL1(541, handle, duckdb_create_selection_vector, idx)
CALL1(542, void, duckdb_destroy_selection_vector, handle)
CALL1(543, uint32_t *, duckdb_selection_vector_get_data_ptr, handle)
CALL(544, void, duckdb_vector_copy_sel, (handle a, handle b, handle c, idx d, idx e, idx f), (a, b, c, d, e, f))
CALL4(545, void, duckdb_unsafe_vector_assign_string_element_len, handle, idx, void *, idx)

// Scalar functions
CALL0(209, handle, duckdb_create_scalar_function)
CALL1(210, void, duckdb_destroy_scalar_function, handle *)
CALL2(211, void, duckdb_scalar_function_set_name, handle, char *)
CALL1(213, void, duckdb_scalar_function_set_special_handling, handle)
CALL2(215, void, duckdb_scalar_function_add_parameter, handle, handle)
CALL2(216, void, duckdb_scalar_function_set_return_type, handle, handle)
CALL3(217, void, duckdb_scalar_function_set_extra_info, handle, uintptr_t, void *)
CALL2(218, void, duckdb_scalar_function_set_function, handle, void *)
CALL1(220, uintptr_t, duckdb_scalar_function_get_extra_info, handle)
CALL2(221, void, duckdb_scalar_function_set_error, handle, char *)
CALL1(222, handle, duckdb_create_scalar_function_set, char *)
CALL1(223, void, duckdb_destroy_scalar_function_set, handle *)
CALL2(224, int, duckdb_add_scalar_function_to_set, handle, handle)
CALL2(225, int, duckdb_register_scalar_function_set, handle, handle)

// Table functions
CALL0(242, handle, duckdb_create_table_function)
CALL1(243, void, duckdb_destroy_table_function, handle *)
CALL2(244, void, duckdb_table_function_set_name, handle, char *)
CALL2(245, void, duckdb_table_function_add_parameter, handle, handle)
CALL3(246, void, duckdb_table_function_add_named_parameter, handle, char *, handle)
CALL3(247, void, duckdb_table_function_set_extra_info, handle, uintptr_t, void *)
CALL2(248, void, duckdb_table_function_set_bind, handle, void *)
CALL2(249, void, duckdb_table_function_set_init, handle, void *)
CALL2(250, void, duckdb_table_function_set_local_init, handle, void *)
CALL2(251, void, duckdb_table_function_set_function, handle, void *)
CALL2(252, void, duckdb_table_function_supports_projection_pushdown, handle, bool)
CALL2(253, int, duckdb_register_table_function, handle, handle)
CALL1(254, uintptr_t, duckdb_bind_get_extra_info, handle)
CALL3(255, void, duckdb_bind_add_result_column, handle, char *, handle)
CALL2(257, handle, duckdb_bind_get_parameter, handle, idx)
CALL2(258, handle, duckdb_bind_get_named_parameter, handle, char *)
CALL3(259, void, duckdb_bind_set_bind_data, handle, uintptr_t, void *)
CALL3(260, void, duckdb_bind_set_cardinality, handle, idx, bool)
CALL2(261, void, duckdb_bind_set_error, handle, char *)
CALL1(263, uintptr_t, duckdb_init_get_bind_data, handle)
CALL3(264, void, duckdb_init_set_init_data, handle, uintptr_t, void *)
CALL1(265, idx, duckdb_init_get_column_count, handle)
CALL2(266, idx, duckdb_init_get_column_index, handle, idx)
CALL2(267, void, duckdb_init_set_max_threads, handle, idx)
CALL2(268, void, duckdb_init_set_error, handle, char *)
CALL1(271, uintptr_t, duckdb_function_get_init_data, handle)
CALL1(272, uintptr_t, duckdb_function_get_local_init_data, handle)
CALL2(273, void, duckdb_function_set_error, handle, char *)
CALL2(531, void, duckdb_table_function_get_client_context, handle, handle *)

// The commonest work, each in one call from Go.
static inline void h5r_copy_column(handle chunk, idx column, void *values, size_t size) {
    memcpy(duckdb_vector_get_data(duckdb_data_chunk_get_vector(chunk, column)), values, size);
}

// h5r_show makes a vector a constant, and takes the value over.
static inline void h5r_show(handle vector, handle value) {
    duckdb_vector_reference_value(vector, value);
    duckdb_destroy_value(&value);
}

static inline void h5r_show_text(handle vector, void *text, idx size) {
    h5r_show(vector, duckdb_create_varchar_length(size ? text : "", size));
}

// entry.c: what DuckDB calls back.
void h5r_on_scalar(handle info, handle input, handle output);
void h5r_on_bind(handle info);
void h5r_on_init(handle info);
void h5r_on_thread(handle info);
void h5r_on_fill(handle info, handle output);
void h5r_on_forget(uintptr_t object);

#endif
