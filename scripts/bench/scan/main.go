// Command scan is h5read's side of the benchmark: it reads a workload through
// the public API, touches every value on one goroutine, and prints what
// baseline.py prints.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"flag"
	"log"
	"os"
	"path/filepath"
	"runtime/pprof"
	"time"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
)

type outcome struct {
	Seconds float64  `json:"seconds"`
	Rows    int64    `json:"rows"`
	Sums    []uint64 `json:"sums"`
}

func main() {
	var q arrowout.Query
	flag.StringVar(&q.Where, "where", "", "condition")
	flag.IntVar(&q.Threads, "threads", 0, "threads")
	profile := flag.String("profile", "", "write a CPU profile of 20 scans to this file")
	untimed := flag.Int("untimed", 1, "scans that precede the timed one")
	bare := flag.Bool("bare", false, "only copy the file's bytes out of the page cache")
	reuse := flag.Bool("reuse", false, "reuse the memory of text too")
	flag.Parse()
	if *reuse {
		q.Allocator = arrowout.ReusingAllocator()
	}
	q.Files, q.Columns = flag.Args(), columnsOf(flag.Arg(0))
	h5.LibraryVersion() // start libhdf5, which the baseline does in an import that it does not time
	if *profile != "" {
		check(writeProfile(*profile, q))
	}
	job := scan
	if *bare {
		job = copyBytes
	}
	for range *untimed {
		_, err := job(q)
		check(err)
	}
	result, err := job(q)
	check(err)
	check(json.NewEncoder(os.Stdout).Encode(result))
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func columnsOf(file string) []arrowout.Column {
	switch filepath.Base(file) {
	case "records.h5":
		return []arrowout.Column{arrowout.Dataset("records")}
	case "strings.h5":
		return []arrowout.Column{arrowout.Dataset("name")}
	}
	return []arrowout.Column{
		arrowout.Dataset("timestamp"), arrowout.Dataset("measurement"), arrowout.RSE("state_run_starts", "state_values"),
	}
}

func scan(q arrowout.Query) (result outcome, err error) {
	began := time.Now()
	r, err := arrowout.Open(context.Background(), q)
	if err != nil {
		return result, err
	}
	result.Sums = make([]uint64, r.Schema().NumFields())
	for r.Next() {
		result.Rows += r.Record().NumRows()
		for i, column := range r.Record().Columns() {
			result.Sums[i] += checksum(column)
		}
	}
	err = r.Err()
	r.Release()
	result.Seconds = time.Since(began).Seconds()
	return result, err
}

// checksum is the sum of the values' bit patterns, or of the lengths of text.
func checksum(column arrow.Array) (total uint64) {
	switch column := column.(type) {
	case *array.Int64:
		return sum(arrow.Uint64Traits.CastFromBytes(arrow.Int64Traits.CastToBytes(column.Int64Values())))
	case *array.Int32:
		return sum(arrow.Uint32Traits.CastFromBytes(arrow.Int32Traits.CastToBytes(column.Int32Values())))
	case *array.Float32:
		return sum(arrow.Uint32Traits.CastFromBytes(arrow.Float32Traits.CastToBytes(column.Float32Values())))
	case *array.String:
		// As the baseline does, this counts the bytes of text that are not NUL, all at once.
		text := column.ValueBytes()
		return uint64(len(text) - bytes.Count(text, []byte{0}))
	}
	log.Fatalf("no checksum for %s", column.DataType())
	return 0
}

// sum is unrolled, as NumPy's is.
func sum[T uint32 | uint64](values []T) uint64 {
	var a, b, c, d uint64
	for ; len(values) >= 8; values = values[8:] {
		a, b = a+uint64(values[0])+uint64(values[4]), b+uint64(values[1])+uint64(values[5])
		c, d = c+uint64(values[2])+uint64(values[6]), d+uint64(values[3])+uint64(values[7])
	}
	for _, v := range values {
		a += uint64(v)
	}
	return a + b + c + d
}

func writeProfile(path string, q arrowout.Query) error {
	file, err := os.Create(path)
	if err == nil {
		err = pprof.StartCPUProfile(file)
	}
	for i := 0; i < 20 && err == nil; i++ {
		_, err = scan(q)
	}
	pprof.StopCPUProfile()
	return errors.Join(err, file.Close())
}
