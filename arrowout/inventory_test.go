package arrowout_test

import (
	"context"
	"fmt"
	"io/fs"
	"log"
	"os"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
)

func ExampleTree() {
	r, err := arrowout.Tree(context.Background(), arrowout.Query{Files: []string{"../testdata/run.h5"}}, "")
	if err != nil {
		log.Fatal(err)
	}
	defer r.Release()
	for r.Next() {
		fmt.Println(r.Record().Column(0), r.Record().Column(3))
	}
	if r.Err() != nil {
		log.Fatal(r.Err())
	}
	// Output: ["/state_run_starts" "/state_values" "/timestamp"] [[3] [3] [10]]
}

func ExampleDrawTree() {
	q := arrowout.Query{Files: []string{"../testdata/run.h5"}}
	if err := arrowout.DrawTree(context.Background(), q, "timestamp", os.Stdout, 0); err != nil {
		log.Fatal(err)
	}
	// Output:
	// ../testdata/run.h5
	// └── timestamp  int64  [10]
}

func TestInventoriesOfManySources(t *testing.T) {
	listing := fixture("conventions/listing.h5")
	content, err := os.ReadFile(listing)
	require.NoError(t, err)
	q := arrowout.Query{Files: []string{listing}, Sources: []arrowout.Source{arrowout.Bytes("copy", content), arrowout.File("absent.h5")}}
	for _, open := range []func(context.Context, arrowout.Query, string) (array.RecordReader, error){arrowout.Tree, arrowout.Attributes} {
		r, err := open(t.Context(), q, "nothing")
		require.NoError(t, err)
		last := r.Schema().NumFields() - 1
		assert.Equal(t, "filename", r.Schema().Field(last).Name)
		var seen []string
		for r.Next() {
			seen = append(seen, r.Record().Column(last).ValueStr(0), r.Record().Column(0).ValueStr(0))
		}
		assert.Equal(t, []string{listing, "/nothing", "copy", "/nothing"}, seen)
		assert.ErrorIs(t, r.Err(), fs.ErrNotExist)
		r.Release()

		_, err = open(t.Context(), q, "nothink")
		assert.ErrorIs(t, err, h5.ErrNotFound)
		assert.ErrorContains(t, err, `"nothing"`)
		_, err = open(t.Context(), arrowout.Query{}, "")
		assert.ErrorIs(t, err, arrowout.ErrInvalidQuery)
		cancelled, cancel := context.WithCancel(t.Context())
		cancel()
		_, err = open(cancelled, q, "")
		assert.ErrorIs(t, err, context.Canceled)
	}
}
