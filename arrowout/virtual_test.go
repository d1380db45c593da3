package arrowout_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
)

// mapper has source, which writes a file of one dataset, and virtual, which takes
// pairs of a target and a part of a source.
const mapper = `
from numpy import s_
def source(data, **options):
    source.count = getattr(source, 'count', 0) + 1
    with h5py.File('s%d.h5' % source.count, 'w') as part:
        part.create_dataset('x', data=data, **options)
    return h5py.VirtualSource('s%d.h5' % source.count, 'x', np.shape(data), np.asarray(data).dtype)
def virtual(group, name, shape, dtype, *pairs, fill=None):
    layout = h5py.VirtualLayout(shape, dtype)
    for target, part in pairs:
        layout[target] = part
    group.create_virtual_dataset(name, layout, fillvalue=fill)
`

func TestVirtualDatasetsAgreeWithLibhdf5(t *testing.T) {
	file, names := withTwins(t, mapper+`
def noise(*shape, dtype='i4', **options):
    return source(rng.integers(1, 30000, shape).astype(dtype), **options)
def add(*arguments, **options):
    virtual(case, *arguments, **options)
gzip = dict(compression='gzip', shuffle=True)
line, plane, cube = noise(30, chunks=(7,), **gzip), noise(10, 6, chunks=(3, 4), **gzip), noise(5, 4, 3)
add('joined', (90,), 'i4', (s_[60:], noise(30)), (s_[:30], line), (s_[30:60], noise(30, scaleoffset=0)))
add('gaps', (80,), 'i4', (s_[5:35], line), (s_[40:50], line[12:22]), fill=-7)
add('gaps of zeros', (40,), 'i4', (s_[5:35], line))
add('backwards', (30,), 'i4', *[(s_[i:i + 5], line[25 - i:30 - i]) for i in range(0, 30, 5)])
add('overlap', (30,), 'i4', (s_[10:20], line[:10]), (s_[:15], line[15:]), (s_[18:], line[3:15]))
add('interleaved', (31, 6), 'i4', (s_[0:30:3], plane), (s_[1:30:3], noise(10, 6)), fill=-1)
add('every other', (15,), 'i4', (s_[:], line[1::2]))
add('tiles', (10, 15), 'i4', (s_[:, :3], plane[:, 3:]), (s_[:, 4:7], plane[:, :3]), (s_[:, 8:14:2], plane[:, ::2]), fill=9)
add('stacked', (3, 10, 6), 'i4', (s_[0], plane), (s_[2], noise(10, 6)), fill=9)
add('modules', (5, 2, 4, 3), 'i4', (s_[:, 0], cube), (s_[:, 1, 1:3, :2], cube[:, :2, 1:]), fill=9)
add('column and row', (16,), 'i4', (s_[:10], plane[:, 2]), (s_[10:], plane[4]))
add('reshaped', (15, 4), 'i4', (s_[:], plane))
add('scalars', (3,), 'i4', (s_[1], source(np.int32(5))), fill=9)
add('scalar', (), 'i4', (s_[()], source(np.int32(5))))
add('orders', (40,), '>i4', (s_[:30], line), (s_[30:], noise(10, dtype='>i4')))
add('types', (52,), 'f4', (s_[:30], line), (s_[30:40], noise(10, dtype='>f8')), (s_[40:50], noise(10, dtype='u1')), fill=0.5)
add('clipped', (10, 3), 'i1', (s_[:], plane[:, 1:4]))
add('text', (4,), 'S3', (s_[:2], source(np.array([b'abc', b'd']))), (s_[2:], source(np.array([b'efghi', b'']))))
records = source(np.array([(1.5, 2, 3), (4.5, 5, 6)], [('a', 'f8'), ('b', '>i2'), ('c', 'i1')]))
add('members', (2,), np.dtype([('b', 'i8'), ('d', 'i4'), ('a', 'f4')]), (s_[:], records))
add('unwritten', (9,), 'i4', (s_[:], h5py.VirtualSource(f.create_dataset('blank', (9,), 'i4', chunks=(4,), fillvalue=3))))
add('missing', (36,), 'i4', (s_[:3], h5py.VirtualSource('none.h5', 'x', (3,))), (s_[3:33], line), fill=-1)
add('missing dataset', (33,), 'i4', (s_[:3], h5py.VirtualSource('s1.h5', 'y', (3,))), (s_[3:], line), fill=-1)
add('library for long rows', (20,), 'i4', (s_[:], source(np.arange(600_000, dtype='i4').reshape(2, -1), chunks=(1, 9999), **gzip)[1, 9990:10010]))
add('nested 0', (30,), 'i4', (s_[:], line))
for depth in range(1, 6):
    add('nested %d' % depth, (30,), 'i4', (s_[1:], h5py.VirtualSource(case['nested %d' % (depth - 1)])[:29]), fill=depth)

def by_spaces(name, shape, *mappings):
    plist = h5p.create(h5p.DATASET_CREATE)
    plist.set_fill_value(np.array(-1, 'i4'))
    def space(shape, slabs):
        space = h5s.create_simple(shape, (h5s.UNLIMITED,) * len(shape))
        for i, slab in enumerate(slabs):
            space.select_hyperslab(*slab, op=h5s.SELECT_OR if i else h5s.SELECT_SET)
        return space
    for target, path, source_shape, selected in mappings:
        plist.set_virtual(space(shape, target), path.encode(), b'x', space(source_shape, selected))
    h5d.create(case.id, name.encode(), h5t.STD_I32LE, space(shape, []), plist)
END = h5s.UNLIMITED
by_spaces('blocks', (29,), ([((1,), (4,), (7,), (3,))], 's1.h5', (30,), [((2,), (3,), (9,), (4,))]))
by_spaces('endless', (0, 6), *[([((i, 0), (END, 1), (2, 1), (1, 6))], path, (1, 6), [((0, 0), (1, 1), (1, 1), (END, 6))])
                             for i, path in enumerate(['s2.h5', noise(7, 6).path])])
for i in 0, 1, 3:
    with h5py.File('series%d.h5' % i, 'w') as part:
        part['x'] = np.arange(4, dtype='i4') + 10 * i
by_spaces('series', (0,), ([((0,), (END,), (5,), (4,))], 'series%b.h5', (4,), []), ([((4,), (END,), (5,), (1,))], 's1.h5', (30,), [((25,), (END,), (1,), (1,))]))
by_spaces('library for irregular', (9,), ([((0,), (2,)), ((4,), (5,))], 's1.h5', (30,), [((3,), (7,))]))`)

	for _, name := range names {
		t.Run(name, func(t *testing.T) {
			want := read(t, query(file, arrowout.Dataset("twin/"+name))).rows
			for _, hyperslab := range []bool{false, true} {
				q := query(file, arrowout.Dataset("case/"+name))
				q.Hyperslab = hyperslab
				got := read(t, q)
				require.Equal(t, want, got.rows)
				if name != "scalar" {
					require.Equal(t, hyperslab || strings.HasPrefix(name, "library"), got.reports[0].ReadPath == "hyperslab")
				}
				require.Len(t, got.warnings, strings.Count(name, "missing"))
			}
			requireSameViews(t, file, name)
			if len(want) < 4 {
				return
			}
			q := query(file, arrowout.Dataset("case/"+name), arrowout.RowNumber().As("r"))
			var some [][]string
			q.Where = "r < 0"
			for row, cells := range want {
				if row%7 == 1 || row%7 == 3 || row%7 == 4 {
					q.Where, some = fmt.Sprint(q.Where, " OR r = ", row), append(some, append(slices.Clone(cells), fmt.Sprint(row)))
				}
			}
			require.Equal(t, some, read(t, q).rows)
		})
	}
}

// requireSameViews compares slices and cells of a case with those of its twin.
func requireSameViews(t *testing.T, file, name string) {
	slice := map[string]string{"tiles": "[:,2:9]", "interleaved": "[:,4]", "modules": "[:,1,1:3]", "stacked": "[:,3:8,2]"}[name]
	if slice == "" {
		return
	}
	for _, change := range []func(*arrowout.Query){
		func(*arrowout.Query) {},
		func(q *arrowout.Query) { q.Hyperslab = true },
		func(q *arrowout.Query) { q.Tidy, q.Rows = true, &arrowout.Range{Start: 2, End: 17} },
		func(q *arrowout.Query) { q.Tidy, q.Where = true, "dim_0 != 1" },
	} {
		var results [2]result
		for i, group := range []string{"twin/", "case/"} {
			column, err := arrowout.ParseColumn(group + name + slice)
			require.NoError(t, err)
			q := query(file, column)
			change(&q)
			results[i] = read(t, q)
			require.Equal(t, q.Hyperslab, results[i].reports[len(results[i].reports)-1].ReadPath == "hyperslab")
		}
		require.NotEmpty(t, results[0].rows)
		require.Equal(t, results[0].rows, results[1].rows)
	}
}

func TestChunksOfVirtualSourcesAreChecked(t *testing.T) {
	file := written(t, mapper+`
import zlib
for name, size in ('short', 40), ('long', 4000):
    part = source(np.arange(200), chunks=(100,), compression='gzip')
    with h5py.File(part.path, 'r+') as s:
        s['x'].id.write_direct_chunk((100,), zlib.compress(bytes(size)))
    virtual(f, name, (200,), 'i8', (s_[:], part))
    virtual(f, 'nested ' + name, (200,), 'i8', (s_[:], h5py.VirtualSource(f[name])))
virtual(f, 'plane', (200, 2), 'i8', (s_[:, 1], part))
part = source(np.array(['a', 'b'], h5py.string_dtype()), chunks=(2,), compression='gzip')
with h5py.File(part.path, 'r+') as s:
    s['x'].id.write_direct_chunk((0,), zlib.compress(bytes(20)))
virtual(f, 'text', (2,), h5py.string_dtype(), (s_[:], part))
virtual(f, 'cycle', (2,), 'i8', (s_[:], h5py.VirtualSource('.', 'cycle', (2,))))`)
	for _, hyperslab := range []bool{false, true} {
		for _, name := range []string{"short", "long", "nested short", "text"} {
			q := query(file, arrowout.Dataset(name))
			q.Hyperslab = hyperslab
			require.Regexp(t, `t.h5: `+name+`: .*its virtual source s\d.h5:x: the chunk at \[\d+\] is damaged: deflate`, try(t, q).err)
		}
		q := query(file, arrowout.Dataset("plane"))
		q.Hyperslab, q.Tidy = hyperslab, true
		require.ErrorContains(t, try(t, q).err, "is damaged: deflate")
		q = query(file, arrowout.Dataset("short"))
		q.Hyperslab, q.Rows = hyperslab, &arrowout.Range{End: 100}
		require.Len(t, read(t, q).rows, 100)
		q.MaxMemory = 799
		require.ErrorIs(t, try(t, q).err, h5.ErrTooLarge)
		q = query(file, arrowout.Dataset("cycle"))
		q.Hyperslab = hyperslab
		require.ErrorContains(t, try(t, q).err, "form a cycle")
	}
}

func TestRawFilesOfAVirtualSourceAreFoundBesideIt(t *testing.T) {
	file := written(t, mapper+`
part = source(np.arange(3, dtype='i4'), external=[('values.raw', 0, 12)])
virtual(f, 'x', (5,), 'i4', (s_[:3], part), (s_[3:], source(np.array([8, 9], 'i4'))))`)
	elsewhere := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(elsewhere, "values.raw"), []byte("not these 12"), 0o600))
	for _, folder := range []string{t.TempDir(), elsewhere, filepath.Dir(file)} {
		t.Chdir(folder)
		for _, hyperslab := range []bool{false, true} {
			q := query(file, arrowout.Dataset("x"))
			q.Hyperslab, q.AllowExternal = hyperslab, folder == elsewhere
			require.Equal(t, []string{"0", "1", "2", "8", "9"}, read(t, q).column(0))
		}
	}
}

func TestVirtualSourcesAreClosedOncePassed(t *testing.T) {
	q := query(written(t, mapper+`
virtual(f, 'x', (60 * 50_000,), 'i8', *[(s_[i * 50_000:(i + 1) * 50_000], source(np.full(50_000, i), compression='gzip')) for i in range(60)])`),
		arrowout.Dataset("x"))
	q.Threads = 2
	reader, err := arrowout.Open(t.Context(), q)
	require.NoError(t, err)
	defer reader.Release()
	var rows int64
	for reader.Next() {
		require.Less(t, h5.OpenHandles(), 60, "a source takes two or more")
		require.Equal(t, fmt.Sprint(rows/50_000), reader.Record().Column(0).ValueStr(0))
		rows += reader.Record().NumRows()
	}
	require.NoError(t, reader.Err())
	require.EqualValues(t, 60*50_000, rows)
}
