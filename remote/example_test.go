package remote_test

import (
	"context"
	"fmt"
	"log"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/remote"
)

// The text may as well be "s3://archive/runs/*.h5" or "sftp://ada@host/data/run.h5".
func ExampleLocate() {
	r, err := arrowout.Open(context.Background(), arrowout.Query{
		Sources: []arrowout.Source{remote.Locate("../testdata/ru?.h5", remote.Options{Anonymous: true})},
		Columns: []arrowout.Column{arrowout.Dataset("timestamp")},
		Limit:   3,
	})
	if err != nil {
		log.Fatal(err)
	}
	defer r.Release()
	for r.Next() {
		fmt.Println(r.Record().Column(0))
	}
	// Output: [0 1 2]
}
