package h5_test

import (
	"encoding/binary"
	"fmt"
	"log"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
)

func ExampleDataset_Mappings() {
	f, err := h5.Open("../testdata/links/inside/source.h5", h5.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer func() { _ = f.Close() }()
	d, err := f.Dataset("virtual/joined")
	if err != nil {
		log.Fatal(err)
	}
	mappings, err := d.Mappings()
	if err != nil {
		log.Fatal(err)
	}
	for _, m := range mappings {
		source, err := d.OpenSource(m)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(m.File, source.Shape, "from row", m.Target[0].Start)
	}
	// Output:
	// beside.h5 [4] from row 0
	// below/below.h5 [4] from row 4
}

func TestConvertAndFillValue(t *testing.T) {
	f, err := h5.Open("../testdata/layouts.h5", h5.Options{})
	require.NoError(t, err)
	defer func() { require.NoError(t, f.Close()) }()
	open := func(path string) *h5.Dataset {
		d, err := f.Dataset(path)
		require.NoError(t, err)
		return d
	}
	integers, floats, text := open("unwritten/chunked_int32"), open("chunked/float64be"), open("chunked/variable_string")
	fill, err := integers.FillValue()
	require.NoError(t, err)
	require.EqualValues(t, 2, binary.LittleEndian.Uint32(fill))

	buffer := append(fill, 0, 0, 0, 0)
	require.ErrorContains(t, floats.Convert(buffer, 2, integers), "do not fit")
	require.ErrorContains(t, text.Convert(buffer, 1, integers), "variable-length")
	require.NoError(t, floats.Convert(buffer, 1, integers))
	require.Equal(t, []byte{0x40, 0, 0, 0, 0, 0, 0, 0}, buffer)
	require.NoError(t, integers.Close())
	require.Error(t, floats.Convert(buffer, 1, integers))
}
