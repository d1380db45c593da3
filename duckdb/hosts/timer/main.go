// Command timer is a side of the benchmark that stays in one DuckDB: timer SETUP QUERY
//
// For each line of input it runs the query, which gives one text, and prints
// that, the seconds and the peak of memory as JSON.
package main

import (
	"bufio"
	"database/sql"
	"fmt"
	"log"
	"os"
	"syscall"
	"time"

	_ "github.com/duckdb/duckdb-go/v2"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: timer SETUP QUERY")
	}
	db, err := sql.Open("duckdb", "?allow_unsigned_extensions=true&autoinstall_known_extensions=false")
	check(err)
	_, err = db.Exec(os.Args[1])
	check(err)
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		var answer string
		began := time.Now()
		check(db.QueryRow(os.Args[2]).Scan(&answer))
		seconds := time.Since(began).Seconds()
		var usage syscall.Rusage
		check(syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		fmt.Printf(`{"seconds": %g, "megabytes": %d, "answer": %q}`+"\n", seconds, usage.Maxrss/1024, answer)
	}
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
