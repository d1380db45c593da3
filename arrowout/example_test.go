package arrowout_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/h5read/h5read/arrowout"
)

func Example() {
	r, err := arrowout.Open(context.Background(), arrowout.Query{
		Files: []string{"../testdata/run.h5"},
		Columns: []arrowout.Column{
			arrowout.Dataset("timestamp"),
			arrowout.RSE("state_run_starts", "state_values"),
		},
		Where: "state = 200",
	})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Release()
	for r.Next() {
		fmt.Println(r.Record().Column(0), r.Record().Column(1))
	}
	if err := r.Err(); err != nil {
		log.Fatal(err)
	}
	// Output: [3 4 5 6] [200 200 200 200]
}

func ExampleReader_All() {
	content, err := os.ReadFile("../testdata/runs.h5")
	if err != nil {
		log.Fatal(err)
	}
	r, err := arrowout.Open(context.Background(), arrowout.Query{
		Sources:   []arrowout.Source{arrowout.Bytes("upload", content)},
		Columns:   []arrowout.Column{arrowout.List("list/ends", "list/hit_values").As("hits")},
		BatchRows: 3,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Release()
	for record, err := range r.All() {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(record.ColumnName(0), record.Column(0))
	}
	// Output:
	// hits [[10 11] [] [12 13 14]]
	// hits [[15]]
}

func ExampleCount() {
	n, err := arrowout.Count(context.Background(), arrowout.Query{
		Sources: []arrowout.Source{arrowout.Glob("../testdata/ru?.h5")},
		Columns: []arrowout.Column{arrowout.Dataset("/")},
		Where:   "state != 200",
	})
	fmt.Println(n, err)
	// Output: 6 <nil>
}

func ExampleQuery_tidy() {
	printRecords(arrowout.Query{
		Files:   []string{"../testdata/grids/weather.nc"},
		Columns: []arrowout.Column{arrowout.Dataset("rain[:,0]")},
		Tidy:    true,
		Where:   "day < 3",
	})
	// Output:
	// day [1 1 2 2]
	// lon [5 10 5 10]
	// rain [0 1 4 5]
}

func ExampleGroup() {
	printRecords(arrowout.Query{
		Files:   []string{"../testdata/grids/banks.h5"},
		Each:    "entry/bank?",
		Columns: []arrowout.Column{arrowout.Group(), arrowout.Dataset("pixel")},
		Rows:    &arrowout.Range{End: 2},
	})
	// Output:
	// group ["/entry/bank1" "/entry/bank1"]
	// pixel [11 12]
	// group ["/entry/bank2"]
	// pixel [21]
}

func ExampleListOfStarts() {
	printRecords(arrowout.Query{
		Files: []string{"../testdata/grids/tracks.h5"},
		Columns: []arrowout.Column{
			arrowout.ListOfStarts("first", "height", arrowout.Base1),
			arrowout.ListOfLengths("count", "height").As("same"),
		},
	})
	// Output:
	// height [[7 8] [] [9]]
	// same [[7 8] [] [9]]
}

func printRecords(q arrowout.Query) {
	r, err := arrowout.Open(context.Background(), q)
	if err != nil {
		log.Fatal(err)
	}
	defer r.Release()
	for record, err := range r.All() {
		if err != nil {
			log.Fatal(err)
		}
		for i, column := range record.Columns() {
			fmt.Println(record.ColumnName(i), column)
		}
	}
}
