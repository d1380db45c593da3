package arrowout_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
)

// withTwins has h5py run code, and then copy what it reads from each dataset in
// the group "case" to a plain one in "twin".
func withTwins(t *testing.T, code string) (file string, names []string) {
	file = written(t, "from h5py import h5d, h5p, h5s, h5t, h5z\nrng = np.random.default_rng(3)\ncase = f.create_group('case')\n"+code+`
f.close()
f = h5py.File('t.h5', 'r+')
twin = f.create_group('twin')
for name, d in list(f['case'].items()):
    kind = d.id.get_type()
    values = np.zeros(d.shape, 'V%d' % kind.get_size())
    try:
        d.id.read(h5s.ALL, h5s.ALL, values, kind)
    except OSError:
        # libhdf5 1.14 cannot read its own scale-offset chunks that keep every bit, so it is no reference.
        assert h5py.version.hdf5_version.startswith('1.14') and name.endswith(('widths', 'whole')), name
        del f['case'][name]
        continue
    h5d.create(twin.id, name.encode(), kind, h5s.create_simple(d.shape)).write(h5s.ALL, h5s.ALL, values, kind)`)
	return file, namesIn(t, file, "case")
}

func namesIn(t *testing.T, file, group string) (names []string) {
	f, err := h5.Open(file, h5.Options{})
	require.NoError(t, err)
	defer func() { require.NoError(t, f.Close()) }()
	links, err := f.Links(group)
	require.NoError(t, err)
	require.NotEmpty(t, links)
	for _, link := range links {
		names = append(names, link.Name)
	}
	return names
}

// requireTwins reads each case by both routes. Those whose names start with
// "library" must be left to libhdf5, and no others.
func requireTwins(t *testing.T, code string) {
	file, names := withTwins(t, code)
	for _, name := range names {
		want := read(t, query(file, arrowout.Dataset("twin/"+name))).rows
		q := query(file, arrowout.Dataset("case/"+name))
		got := read(t, q)
		require.Equal(t, want, got.rows, name)
		require.Equal(t, strings.HasPrefix(name, "library"), got.reports[0].ReadPath == "hyperslab", name)
		q.Hyperslab = true
		require.Equal(t, want, read(t, q).rows, "%s by hyperslab", name)
	}
}

func TestScaleOffsetAgreesWithLibhdf5(t *testing.T) {
	requireTwins(t, `
def add(name, data, factor, chunk=40, **more):
    case.create_dataset(name, data=data, chunks=(chunk,), scaleoffset=factor, **more)
for t in 'i1 u1 <i2 >u2 >i4 <u4 <i8 >u8'.split():
    info, bits = np.iinfo(t), 8 * np.dtype(t).itemsize
    # A chunk of each width of field, from none to all the bits.
    spans = [rng.integers(0, 2**w, 5, 'u8') for w in range(bits + 1)]
    data = np.concatenate([span + np.uint64(info.min % 2**64) for span in spans]).astype(t)
    add(t + ' widths', data, 0, 5)
    add(t + ' fill', np.resize([info.max - 9, 77, info.max], 50).astype(t), 0, fillvalue=77)
    add(t + ' whole', data[-45:], bits)
add('lossy', rng.integers(0, 999, 50), 5)
add('tiles', rng.integers(-999, 999, 1100), 0, 1100, shuffle=True, compression='gzip')
for t in '<f4 >f4 <f8 >f8'.split():
    add(t + ' fill', np.resize([1.25, -9999.5, 3.7], 50).astype(t), 2, fillvalue=-9999.5)
    add(t + ' whole', np.resize([-1e30, 1e30, 0.1], 50).astype(t), 3)
for t in 'f4', 'f8':
    for digits in [*range(-22, 23, 2), -1, 1, 3, 11, 23]:
        plist = h5p.create(h5p.DATASET_CREATE)
        plist.set_chunk((60,))
        plist.set_filter(h5z.FILTER_SCALEOFFSET, 1, (h5z.SO_FLOAT_DSCALE, digits % 2**32))
        name = '%s %s %d' % ('library' if digits > 22 else 'digits', t, digits)
        case.create_dataset(name, data=(rng.normal(0, 1e4, 60) / 10.0**digits).astype(t), dcpl=plist)`)
}

func TestNBitAgreesWithLibhdf5(t *testing.T) {
	requireTwins(t, `
def number(base, precision, offset, size=0):
    kind = base.copy()
    if size:
        kind.set_size(size)
    kind.set_precision(precision)
    kind.set_offset(offset)
    return kind
def compound(*members):
    kind, at = h5t.create(h5t.COMPOUND, sum(m.get_size() + 1 for m in members)), 0
    for i, member in enumerate(members):
        kind.insert(b'm%d' % i, at + 1, member)
        at += member.get_size() + 1
    return kind
def add(name, kind, rows=23, chunk=10):
    plist = h5p.create(h5p.DATASET_CREATE)
    plist.set_chunk((chunk,))
    plist.set_filter(h5z.FILTER_NBIT, 1)
    values = np.frombuffer(rng.bytes(rows * kind.get_size()), 'V%d' % kind.get_size())
    h5d.create(case.id, name.encode(), kind, h5s.create_simple((rows,)), plist).write(h5s.ALL, h5s.ALL, values, kind)
for order in 'LE', 'BE':
    for size, precision, offset in (1, 1, 7), (2, 12, 0), (3, 17, 6), (4, 32, 0), (8, 57, 3), (8, 58, 6), (8, 63, 0), (16, 60, 37):
        add('%s %d %d' % (order, size, precision), number(getattr(h5t, 'STD_I8' + order), precision, offset, size))
small, other, text = number(h5t.STD_I16BE, 9, 2), number(h5t.STD_U32LE, 21, 11), h5t.py_create(np.dtype('V3'))
real = h5t.IEEE_F32BE.copy()
real.set_fields(26, 20, 6, 7, 13)
real.set_offset(7)
real.set_precision(20)
real.set_size(4)
real.set_ebias(31)
array = lambda kind, *dims: h5t.array_create(kind, dims)
add('float', real)
add('tiles', compound(small, other), 1100, 1100)
add('long arrays', array(small, 600), 3, 2)
add('compound', compound(small, text, real, h5t.STD_I64LE, array(other, 2, 2), array(text, 2), compound(text, small), other))
add('nested', compound(other, array(compound(small, array(array(small, 2), 3)), 2)))
add('opaque', text)
add('library for many members', compound(*[small] * 50))`)
}

func TestSZIPAgreesWithLibhdf5(t *testing.T) {
	requireTwins(t, `
def add(name, data, chunks, options, **more):
    d = case.create_dataset(name, data=data, chunks=chunks, compression='szip', compression_opts=options, **more)
    assert d.id.get_chunk_info(0).filter_mask == 0, name
for t in 'u1 <i2 >u2 <i4 >f4 <f8 >i8'.split():
    data = rng.integers(0, 9, 210).astype(t)
    add(t + ' blocks', data, (128,), ('nn', 16))
    add(t + ' filled', data, (201,), ('ec', 10) if t[1] != 'f' else ('nn', 32))
    add(t + ' lines', data.reshape(6, 35), (4, 27), ('nn', 8))
add('long', np.arange(3000, dtype='i2') // 7, (2500,), ('nn', 2))
add('zeros', np.zeros(700, 'i4'), (700,), ('nn', 8))
add('shuffled', np.arange(300), (256,), ('nn', 8), shuffle=True, fletcher32=True)
for precision in 12, 20:
    kind = h5t.STD_U32LE.copy() if precision > 16 else h5t.STD_U16BE.copy()
    kind.set_precision(precision)
    kind.commit(f.id, b'kind%d' % precision)
    add('%d bits' % precision, np.arange(300), (100,), ('nn', 8), dtype=f['kind%d' % precision])`)
}

// libhdf5 reads past the end of such chunks.
func TestNumericChunksThatAreCutShortAreErrors(t *testing.T) {
	file := written(t, `
kind = h5py.h5t.STD_I32LE.copy()
kind.set_precision(20)
kind.commit(f.id, b'kind')
for name, options in dict(scaleoffset=dict(scaleoffset=0), szip=dict(compression='szip'), nbit={}).items():
    plist = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    if name == 'nbit':
        plist.set_filter(h5py.h5z.FILTER_NBIT, 1)
        options = dict(dtype=f['kind'])
    good, bad = [f.create_dataset(path, data=np.arange(500, dtype='i4'), chunks=(500,), dcpl=plist.copy(), **options) for path in ('good ' + name, name)]
    f.flush()
    bad.id.write_direct_chunk((0,), good.id.read_direct_chunk((0,))[1][:-30])`)
	for _, name := range []string{"scaleoffset", "szip", "nbit"} {
		for _, hyperslab := range []bool{false, true} {
			q := query(file, arrowout.Dataset(name))
			q.Hyperslab = hyperslab
			require.ErrorContains(t, try(t, q).err, "the chunk at [0] is damaged: "+name+": the data is cut short")
		}
	}
}
