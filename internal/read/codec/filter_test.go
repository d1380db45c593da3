package codec

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestBuiltinListsWhatIsSupported(t *testing.T) {
	var supported []Filter
	for id := range 1 << 16 {
		if f := (Filter{ID: id}); Supported(f) {
			supported = append(supported, Filter{ID: id, Name: Name(f)})
		}
	}
	assert.Equal(t, supported, Builtin())
	assert.Equal(t, []Filter{
		{ID: 1, Name: "deflate"}, {ID: 2, Name: "shuffle"}, {ID: 3, Name: "fletcher32"},
		{ID: 4, Name: "szip"}, {ID: 5, Name: "nbit"}, {ID: 6, Name: "scaleoffset"},
		{ID: 307, Name: "bzip2"}, {ID: 32000, Name: "lzf"}, {ID: 32001, Name: "blosc"}, {ID: 32004, Name: "lz4"},
		{ID: 32008, Name: "bitshuffle"}, {ID: 32015, Name: "zstd"}, {ID: 32026, Name: "blosc2"},
	}, supported)
}

func TestName(t *testing.T) {
	assert.Equal(t, "zfp", Name(Filter{ID: 32013, Name: "H5Z-ZFP-1.1.0"}))
	assert.Equal(t, "in-house", Name(Filter{ID: 40000, Name: "in-house"}))
	assert.Equal(t, "filter 40000", Name(Filter{ID: 40000}))
}

func TestMissingSaysHowToGetTheFilter(t *testing.T) {
	for id, pattern := range map[int]string{
		305:   `^filter 305 \(lzo\) .*ptrepack.*its plugin$`,
		32013: `^filter 32013 \(zfp\) .*Debian's hdf5-filter-plugin-zfp-serial,.*HDF5_PLUGIN_PATH.*hdf5plugin`,
		32020: `^filter 32020 \(vbz\) is not available: set HDF5_PLUGIN_PATH to a folder that holds its plugin$`,
		32024: `^filter 32024 \(sz3\) is not available: set HDF5_PLUGIN_PATH.*hdf5plugin`,
		40000: `^filter 40000 is not available: set HDF5_PLUGIN_PATH to a folder that holds its plugin$`,
	} {
		assert.Regexp(t, pattern, Missing(Filter{ID: id}).Error())
	}
}
