package arrowout_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/h5read/h5read/arrowout"
)

func TestTheFilterThatIsNamedIsTheOneThatAChunkNeeds(t *testing.T) {
	file := written(t, `
from h5py import h5d, h5p, h5s, h5t
def add(name, filters, *masks):
    plist = h5p.create(h5p.DATASET_CREATE)
    plist.set_chunk((10, 1))
    for number in filters:
        plist.set_filter(number, 1, (4,))
    d = h5d.create(f.id, name, h5t.STD_I32LE, h5s.create_simple((10, 1 + len(masks))), plist)
    for column, mask in enumerate(masks, 1):
        d.write_direct_chunk((0, column), b'x' * 40, mask)
add(b'second', [40000, 40001], 3, 1)
add(b'first', [40000, 40001], 3, 2)
add(b'both', [2, 40000, 40001], 0)
add(b'damaged', [40000, 1], 1)
layout = h5py.VirtualLayout((20, 3), 'i4')
layout[:10], layout[10:] = h5py.VirtualSource(f['second']), h5py.VirtualSource(f['first'])
f.create_virtual_dataset('virtual', layout)`)
	for name, want := range map[string]string{"second": "filter 40001 is", "first": "filter 40000 is", "both": "filter 40001 is", "virtual": "filter 40001 is"} {
		for _, hyperslab := range []bool{false, true} {
			q := query(file, arrowout.Dataset(name))
			q.Hyperslab = hyperslab
			assert.ErrorContains(t, try(t, q).err, want+" not available", name)
		}
	}
	err := try(t, query(file, arrowout.Dataset("damaged"))).err
	assert.Regexp(t, "inflate|deflate|filter returned failure", err)
	assert.NotContains(t, err.Error(), "40000")
}
