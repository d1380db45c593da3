package arrowout_test

import (
	"fmt"
	"log"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
)

func ExampleEncoded() {
	column, err := arrowout.Encoded("rse", "event_index", "event_time_zero", "lenient")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(column.As("pulse"))
	// Output: --rse pulse=event_index,event_time_zero,lenient
}

func ExampleParseColumn() {
	column, err := arrowout.ParseColumn("--rle state=lengths,values")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(column.As("mode"))
	// Output: --rle mode=lengths,values
}

func TestWrongColumnsAreInvalidQueries(t *testing.T) {
	for want, words := range map[string][]string{
		`unknown encoding "filename"`: {"filename", "a", "b"},
		"needs two paths":             {"rse", "a", ""},
		`unknown option "lax"`:        {"rse", "a", "b", "lenient, lax"},
	} {
		_, err := arrowout.Encoded(words[0], words[1], words[2], words[3:]...)
		assert.ErrorIs(t, err, arrowout.ErrInvalidQuery)
		assert.ErrorContains(t, err, want)
	}
	_, err := arrowout.ParseColumn("--rse alone")
	assert.ErrorIs(t, err, arrowout.ErrInvalidQuery)
}

func TestMessagesNameOptionsAsTheDoorDoes(t *testing.T) {
	q := query(fixture("links/inside/source.h5"), arrowout.Dataset("external/outside"))
	_, err := arrowout.Open(t.Context(), q)
	assert.ErrorContains(t, err, "; AllowExternal lifts that")

	q.Spell = func(word string) string { return "<" + word + ">" }
	_, err = arrowout.Open(t.Context(), q)
	assert.ErrorContains(t, err, "; <--allow-external> lifts that")
	assert.ErrorIs(t, err, h5.ErrExternal)
	require.IsType(t, &h5.Error{}, err)

	// A file's name is not an option.
	_, err = arrowout.Open(t.Context(), query("--tidy", arrowout.Dataset("x")))
	assert.ErrorContains(t, err, "--tidy: no such file")
}
