package arrowout_test

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
)

func TestMembersBesideVariableOnesAreReadDirectly(t *testing.T) {
	file := written(t, `
text = h5py.string_dtype()
inner = np.dtype([('t', text), ('k', 'i2')])
t = np.dtype(dict(names=['last', 'n', 'inner', 's', 'pair', 'items'], offsets=[70, 16, 24, 3, 36, 54], itemsize=80,
                  formats=['i1', '>i4', inner, text, (text, (2,)), h5py.vlen_dtype('u1')]))
a = np.zeros(10, t)
for i in range(10):
    a[i] = (-1, i, ('t%d' % i, -i), 's' * i, ('x', 'y'), np.array([i], 'u1'))
f['contiguous'] = a
f.create_dataset('chunked', data=a, chunks=(4,))
f.create_dataset('compressed', data=a, chunks=(4,), compression='gzip')
f.create_dataset('unwritten', (14,), t, chunks=(2,), compression='gzip')[:10] = a`)
	for _, path := range []string{"contiguous", "chunked", "compressed", "unwritten"} {
		var want [][]string
		for i := range 10 {
			want = append(want, []string{
				"-1", strconv.Itoa(i), fmt.Sprintf(`"t%d"`, i), strconv.Itoa(-i), strconv.Quote("sssssssss"[:i]), fmt.Sprintf("[%d]", i),
			})
		}
		for path == "unwritten" && len(want) < 14 {
			want = append(want, []string{"0", "0", `""`, "0", `""`, "[]"})
		}
		q := query(file)
		for _, member := range []string{"last", "n", "inner/t", "inner/k", "s", "items"} {
			q.Columns = append(q.Columns, arrowout.Dataset(path+"/"+member))
		}
		q.BatchRows = 3
		got := read(t, q)
		require.Equal(t, want, got.rows, path)
		for _, report := range got.reports {
			require.Contains(t, report.ReadPath, "direct", "%s/%s", path, report.Name)
		}
		q.Where = "n IN (1, 3, 8)"
		require.Equal(t, [][]string{want[1], want[3], want[8]}, read(t, q).rows, path)
		q.Where, q.Hyperslab = "", true
		require.Equal(t, want, read(t, q).rows, path)
	}
}

func TestMembersWhoseNamesLookLikePaths(t *testing.T) {
	file := written(t, "f['t'] = np.array([(1, 2, 3, 4, 5)], [(name, 'i1') for name in ['x', '/x', '.', 'x/', './x']])")
	for _, path := range []string{"t", "/t/"} {
		require.Equal(t, [][]string{{"1", "2", "3", "4", "5"}}, read(t, query(file, arrowout.Dataset(path))).rows)
	}
}

func TestLatin1NamesAreFoundAsTheyAreShown(t *testing.T) {
	file := written(t, `
f.create_group(b'caf\xe9')['x'] = [1]
f[b'th\xe9'] = np.array([(2,)], [('y', 'i1')])
t = h5py.h5t.create(h5py.h5t.COMPOUND, 1)
t.insert(b'\xb5s', 0, h5py.h5t.STD_I8LE)
h5py.h5d.create(f.id, b't', t, h5py.h5s.create_simple((1,)))`)
	got := read(t, query(file, arrowout.Dataset("café"), arrowout.Dataset("thé/y"), arrowout.Dataset("t/µs")))
	require.Equal(t, []string{"x", "y", "µs"}, got.names())
	require.Equal(t, [][]string{{"1", "2", "0"}}, got.rows)
}

func TestATimeMemberDoesNotHideAPyTablesTable(t *testing.T) {
	q := query(h5py(t, `
import tables
with tables.open_file('times.h5', 'w') as other:
    other.create_table('/', 't', dict(id=tables.Int32Col(), when=tables.Time32Col())).append([(5, 77)])`)+"/times.h5", arrowout.Dataset("t"))
	for _, q.Hyperslab = range []bool{false, true} {
		got := read(t, q)
		require.Equal(t, [][]string{{"5", `"TQAAAA=="`}}, got.rows)
		require.Len(t, got.warnings, 1)
	}
}

func TestReferencesFromAnotherFileAreNotTakenForLocalOnes(t *testing.T) {
	file := written(t, `
t = np.dtype([('n', 'i4'), ('to', h5py.ref_dtype)])
with h5py.File('other.h5', 'w') as other:
    for name, holder, path in [('foreign', other, 'other.h5'), ('local', f, '.')]:
        holder['source'] = np.array([(1, holder.create_group(name + '_target').ref)], t)
        layout = h5py.VirtualLayout((1,), t)
        layout[:] = h5py.VirtualSource(path, 'source', (1,), t)
        f.create_virtual_dataset(name, layout)`)
	require.ErrorContains(t, try(t, query(file, arrowout.Dataset("foreign"))).err, "virtual sources in other files")
	require.Equal(t, [][]string{{"1", `"/local_target"`}},
		read(t, query(file, arrowout.Dataset("foreign/n"), arrowout.Dataset("local/to"))).rows)
}
