package main

import (
	"errors"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/h5read/h5read/duckdb/internal/capi"
)

// h5_read is a macro over h5_scan, for three things that the stable API lacks.
//
// A table function has a fixed number of arguments. The macro has mostColumns,
// and one more to notice a call with too many. Each defaults to the empty list,
// so that a NULL can be told from no argument.
//
// For count(*), DuckDB asks for the first column. So that is the marker, which
// costs no reading and which the macro hides.
//
// A table function cannot see an interrupt, and an empty chunk would end it.
// While a filter finds no rows, it gives one whose marker is false, and the
// macro drops that. Without a filter the condition is constant, and costs nothing.
const (
	mostColumns = 64
	marker      = "h5read marker"
	// signature starts the comment by which the macro is known to be ours.
	signature = "Defined by LOAD h5read"
)

func macroDefinition() string {
	var parameters, columns, named []string
	for i := range mostColumns + 1 {
		parameters = append(parameters, fmt.Sprintf("c%d := []", i+1))
		columns = append(columns, fmt.Sprintf("c%d", i+1))
	}
	unfiltered := "true"
	for _, o := range readOptions {
		parameters = append(parameters, fmt.Sprintf("%q := []", o.name))
		named = append(named, fmt.Sprintf("%[1]q := %[1]q", o.name))
		if o.filters {
			unfiltered += fmt.Sprintf(" AND %q::VARCHAR = '[]'", o.name)
		}
	}
	return fmt.Sprintf(`h5_read(files, %s) AS TABLE SELECT * EXCLUDE (%[4]q) FROM h5_scan(files, row(%[2]s), %s, %q := true) WHERE %s OR %[4]q`,
		strings.Join(parameters, ", "), strings.Join(columns, ", "), strings.Join(named, ", "), marker, unfiltered)
}

// createMacro leaves a macro of the user's alone, and replaces one of ours only if it differs.
func createMacro(c capi.Connection) error {
	definition := macroDefinition()
	comment := fmt.Sprintf("%s (%08x)", signature, crc32.ChecksumIEEE([]byte(definition)))
	create := func(how string) error {
		_, err := c.Query(fmt.Sprintf("BEGIN; %s MACRO %s; COMMENT ON MACRO TABLE h5_read IS '%s'; COMMIT", how, definition, comment))
		if err != nil {
			_, _ = c.Query("ROLLBACK") // fails only if there is nothing to roll back
			reason, _, _ := strings.Cut(err.Error(), "\n")
			return fmt.Errorf("it cannot be stored in the database (%s)", reason)
		}
		return nil
	}
	// Listing the functions takes longer than all the rest of LOAD, so it comes second.
	refusal := create("CREATE")
	if refusal == nil {
		return nil
	}
	comments, err := c.Query(`SELECT comment FROM system.main.duckdb_functions()
		WHERE lower(function_name) = 'h5_read' AND database_name = current_database() AND schema_name = current_schema()`)
	switch {
	case err != nil || len(comments) == 0:
		return refusal
	case comments[0].Text == comment:
		return nil
	case strings.HasPrefix(comments[0].Text, signature):
		return create("CREATE OR REPLACE")
	}
	return errors.New("the database has a macro of that name")
}
