package arrowout_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/apache/arrow/go/v17/arrow/array"

	"github.com/h5read/h5read/arrowout"
)

func ExampleReusingAllocator() {
	r, err := arrowout.Open(context.Background(), arrowout.Query{
		Files:     []string{"../testdata/runs.h5"},
		Columns:   []arrowout.Column{arrowout.Dataset("dict/color_values")},
		Allocator: arrowout.ReusingAllocator(),
		BatchRows: 1,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Release()
	var colors []string
	for r.Next() {
		colors = append(colors, strings.Clone(r.Record().Column(0).(*array.String).Value(0)))
	}
	fmt.Println(colors, r.Err())
	// Output: [red green blue] <nil>
}
