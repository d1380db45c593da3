// The DuckDB extension: h5_read, the functions that describe its columns,
// h5_tree and h5_attributes. rules.mk builds it, and docs/sql.md is its manual.
package main

import (
	"runtime"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/duckdb/internal/capi"
)

func init() {
	capi.OnLoad = load
	// DuckDB's threads need a place in the scheduler for every chunk, and would
	// otherwise wait each time for one of the engine's workers to give way.
	runtime.GOMAXPROCS(2*runtime.GOMAXPROCS(0) + 1)
}

func main() {}

func load(c capi.Connection) error {
	for _, f := range columnFunctions {
		if err := c.AddScalarFunction(f); err != nil {
			return err
		}
	}
	for _, f := range []capi.TableFunction{
		scanFunction,
		inventoryFunction("h5_tree", arrowout.Tree),
		inventoryFunction("h5_attributes", arrowout.Attributes),
	} {
		if err := c.AddTableFunction(f); err != nil {
			return err
		}
	}
	if err := createMacro(c); err != nil {
		warnings.begin()
		warnings.print("h5_read is not defined, since " + err.Error() + "; h5_scan(FILES, row(COLUMN, ...)) does the same")
	}
	return nil
}
