// Package hosts tests the built extension inside real DuckDBs. It is a module of
// its own, so that h5read does not depend on them: go.mod links DuckDB 2.0, and
// duckdb-1.5.mod links 1.5.6. Run it with make test-sql.
package hosts
