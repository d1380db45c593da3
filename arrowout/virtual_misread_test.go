package arrowout_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
)

// byBothRoutes reads a dataset directly, and through libhdf5.
func byBothRoutes(t *testing.T, file, path string, check func(result)) {
	for _, hyperslab := range []bool{false, true} {
		q := query(file, arrowout.Dataset(path))
		q.Hyperslab = hyperslab
		check(try(t, q))
	}
}

func TestGapsBesideOverlappingMappingsAreFilled(t *testing.T) {
	file := written(t, mapper+`
import ctypes
from h5py import h5d, h5p, h5s, h5t
a, b = source(np.array([1, 2, 3], 'i4')), source(np.array([4, 5, 6], 'i4'))
virtual(f, 'blocks', (5,), 'i4', (s_[:3], a), (s_[1:4], b), fill=-1)
virtual(f, 'irregular', (5,), 'i4', (s_[:3], a), (s_[[0, 1, 3]], b), fill=-1)

plist, text = h5p.create(h5p.DATASET_CREATE), h5t.py_create(h5py.string_dtype(), logical=True)
fill = ctypes.c_char_p(b'none')
assert ctypes.CDLL(h5p.__file__).H5Pset_fill_value(ctypes.c_int64(plist.id), ctypes.c_int64(text.id), ctypes.byref(fill)) == 0
for start in 0, 1:
    target = h5s.create_simple((4,))
    target.select_hyperslab((start,), (2,))
    plist.set_virtual(target, source(np.array(['a', 'b'], h5py.string_dtype())).path.encode(), b'x', h5s.create_simple((2,)))
h5d.create(f.id, b'text', text, h5s.create_simple((4,)), plist)`)
	for path, want := range map[string][]string{
		"blocks": {"1", "4", "5", "6", "-1"}, "irregular": {"4", "5", "3", "6", "-1"}, "text": {`"a"`, `"a"`, `"b"`, `"none"`},
	} {
		byBothRoutes(t, file, path, func(got result) {
			require.NoError(t, got.err)
			require.Equal(t, want, got.column(0))
		})
	}
}

func TestMappingsPastTheEndOfTheirSource(t *testing.T) {
	file := written(t, mapper+`
def claimed(data, shape, **options):
    return h5py.VirtualSource(source(np.array(data, 'i4'), **options).path, 'x', shape)
short = claimed([1, 2, 3], (6,))
virtual(f, 'contiguous', (5,), 'i4', (s_[:], short[1:]))
virtual(f, 'second', (5,), 'i4', (s_[:2], short[:2]), (s_[2:], short[2:5]))
virtual(f, 'chunked', (5,), 'i4', (s_[:], claimed([1, 2, 3], (6,), chunks=(2,))[1:]))
virtual(f, 'narrow', (2, 2), 'i4', (s_[:], claimed([[1, 2], [3, 4], [5, 6]], (3, 3))[:2, 1:]))
virtual(f, 'rank', (2,), 'i4', (s_[:], claimed([[1, 2], [3, 4]], (4,))[:2]))
virtual(f, 'growing', (5,), 'i4', (s_[:], claimed([1, 2, 3], (6,), maxshape=(None,), chunks=(2,), fillvalue=9)[1:]))`)
	for _, path := range []string{"contiguous", "second", "chunked", "narrow", "rank"} {
		byBothRoutes(t, file, path, func(got result) {
			require.ErrorContains(t, got.err, "does not hold all that is mapped from it", path)
		})
	}
	byBothRoutes(t, file, "growing", func(got result) {
		require.NoError(t, got.err)
		require.Equal(t, []string{"2", "3", "9", "9", "9"}, got.column(0))
		require.Len(t, got.warnings, 1)
	})
}

func TestSmallFloatsBehindAVirtualDataset(t *testing.T) {
	file := written(t, mapper+`
from h5py import h5d, h5p, h5s, h5t
e4m3, space = h5t.IEEE_F32LE.copy(), h5s.create_simple((2,))
e4m3.set_fields(7, 3, 4, 0, 3), e4m3.set_precision(8), e4m3.set_size(1), e4m3.set_ebias(7)
h5d.create(f.id, b'small', e4m3, space).write(h5s.ALL, h5s.ALL, np.array([0x78, 0x7e], 'u1'), e4m3)
f['large'] = np.array([256, 448], 'f4')
for name, kind, path in (b'same', e4m3, b'small'), (b'widened', h5t.IEEE_F32LE, b'small'), (b'narrowed', e4m3, b'large'):
    plist = h5p.create(h5p.DATASET_CREATE)
    plist.set_virtual(space, b'.', path, space)
    h5d.create(f.id, name, kind, space, plist)`)
	byBothRoutes(t, file, "same", func(got result) {
		require.NoError(t, got.err)
		require.Equal(t, []string{"256", "448"}, got.column(0))
	})
	for _, path := range []string{"widened", "narrowed"} {
		byBothRoutes(t, file, path, func(got result) { require.ErrorContains(t, got.err, "FP8, FP6 or FP4") })
	}
}
