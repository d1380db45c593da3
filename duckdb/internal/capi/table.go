package capi

// #include "plan.h"
import "C"

import "unsafe"

// TableFunction is a function for FROM. Its parameters take any type.
type TableFunction struct {
	Name       string
	Positional int
	Named      []string
	Bind       func(Call) (Table, error)
}

// Call is one use of a table function in a statement.
type Call struct {
	Positional []Value
	// Named lacks the parameters that were not given.
	Named map[string]Value
	// Settings serve for as long as the table does.
	Settings Settings
}

// Table is the result of a call, which a prepared statement scans again and again.
type Table struct {
	Columns []Field
	// Rows is an estimate for planning, or negative if there is none.
	Rows int64
	// Scan starts to read the columns at these places.
	Scan func(places []int) (Scan, error)
}

// Scan gives a table's rows in order, to whichever cursor asks next.
type Scan interface {
	// Threads is how many cursors are of use. Where the order of rows matters to
	// a result, DuckDB takes only one.
	Threads() int
	Cursor() Cursor
	Close()
}

// Cursor is one thread's hold on a scan.
type Cursor interface {
	// Fill writes the next rows and returns their number, which is 0 only at the end.
	Fill(Chunk) (int, error)
	Close()
}

// Settings are those of a connection.
type Settings struct{ context C.handle }

// Get returns the present value of a setting.
func (s Settings) Get(name string) Value {
	var scope C.int
	return takeValue(C.duckdb_client_context_get_config_option(s.context, text(name), &scope))
}

// AddTableFunction registers a function.
func (c Connection) AddTableFunction(f TableFunction) error {
	function := C.duckdb_create_table_function()
	defer C.duckdb_destroy_table_function(&function)
	C.duckdb_table_function_set_name(function, text(f.Name))
	Type{Kind: Any}.use(func(t C.handle) {
		for range f.Positional {
			C.duckdb_table_function_add_parameter(function, t)
		}
		for _, name := range f.Named {
			C.duckdb_table_function_add_named_parameter(function, text(name), t)
		}
	})
	C.duckdb_table_function_set_extra_info(function, lend(f), C.h5r_on_forget)
	C.duckdb_table_function_set_bind(function, C.h5r_on_bind)
	C.duckdb_table_function_set_init(function, C.h5r_on_init)
	C.duckdb_table_function_set_local_init(function, C.h5r_on_thread)
	C.duckdb_table_function_set_function(function, C.h5r_on_fill)
	C.duckdb_table_function_supports_projection_pushdown(function, true)
	return registered(f.Name, C.duckdb_register_table_function(c.handle, function))
}

// binding is what DuckDB keeps of a call.
type binding struct {
	settings Settings
	table    Table
}

func (b *binding) Close() {
	context := b.settings.context
	C.duckdb_destroy_client_context(&context)
}

//export h5rBind
func h5rBind(info C.handle) {
	guard(func(message *C.char) { C.duckdb_bind_set_error(info, message) }, func() (err error) {
		f := lent[TableFunction](C.duckdb_bind_get_extra_info(info))
		var settings Settings
		C.duckdb_table_function_get_client_context(info, &settings.context)
		b := &binding{settings: settings}
		C.duckdb_bind_set_bind_data(info, lend(b), C.h5r_on_forget)
		call := Call{Named: map[string]Value{}, Settings: settings}
		for i := range f.Positional {
			call.Positional = append(call.Positional, takeValue(C.duckdb_bind_get_parameter(info, C.idx(i))))
		}
		for _, name := range f.Named {
			if value := C.duckdb_bind_get_named_parameter(info, text(name)); value != nil {
				call.Named[name] = takeValue(value)
			}
		}
		if b.table, err = f.Bind(call); err != nil {
			return err
		}
		for _, column := range b.table.Columns {
			column.Type.use(func(t C.handle) { C.duckdb_bind_add_result_column(info, text(column.Name), t) })
		}
		if b.table.Rows >= 0 {
			// Never exact: the file may be another by the time that it is scanned.
			C.duckdb_bind_set_cardinality(info, C.idx(b.table.Rows), false)
		}
		return nil
	})
}

//export h5rInit
func h5rInit(info C.handle) {
	guard(func(message *C.char) { C.duckdb_init_set_error(info, message) }, func() error {
		places := make([]int, C.duckdb_init_get_column_count(info))
		for i := range places {
			places[i] = int(C.duckdb_init_get_column_index(info, C.idx(i)))
		}
		scan, err := lent[*binding](C.duckdb_init_get_bind_data(info)).table.Scan(places)
		if err == nil {
			C.duckdb_init_set_init_data(info, lend(scan), C.h5r_on_forget)
			C.duckdb_init_set_max_threads(info, C.idx(scan.Threads()))
		}
		return err
	})
}

//export h5rThread
func h5rThread(info C.handle) {
	plan := newPlan(C.duckdb_init_get_column_count(info))
	C.duckdb_init_set_init_data(info, C.uintptr_t(uintptr(unsafe.Pointer(plan))), C.h5r_on_thread_end)
}

//export h5rFill
func h5rFill(info C.handle, scan, state C.uintptr_t, output C.handle) (rows C.idx) {
	guard(func(message *C.char) { C.duckdb_function_set_error(info, message) }, func() error {
		t := lent[*thread](state)
		if t.cursor == nil {
			t.cursor = lent[Scan](scan).Cursor()
		}
		n, err := t.cursor.Fill(Chunk{output, t})
		rows = C.idx(n)
		return err
	})
	return rows
}
