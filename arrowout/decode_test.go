package arrowout_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
)

// decoding reads columns as the command spells them, with its words in messages.
func decoding(t *testing.T, file string, columns ...string) arrowout.Query {
	q := arrowout.Query{Files: []string{file}, Decode: true, Spell: func(string) string { return "" }}
	for _, text := range columns {
		column, err := arrowout.ParseColumn(text)
		require.NoError(t, err)
		q.Columns = append(q.Columns, column)
	}
	return q
}

func asStored(q arrowout.Query) arrowout.Query {
	q.Decode = false
	return q
}

func (r result) joined(column int) string { return strings.Join(r.column(column), " ") }

// described defines d(name, values, dtype, **attributes) for the code that follows it.
const described = `
def d(name, values, dtype=None, file=f, **attributes):
    file.create_dataset(name, data=values, dtype=dtype).attrs.update(attributes)
def group(name, **attributes):
    f.create_group(name).attrs.update(attributes)
`

func TestDecodingAgreesWithXarray(t *testing.T) {
	for _, name := range []string{"packed", "texts", "times"} {
		recorded, err := os.ReadFile(fixture("meaning/" + name + ".expected.json"))
		require.NoError(t, err)
		var variables map[string]json.RawMessage
		require.NoError(t, json.Unmarshal(recorded, &variables))
		require.NotEmpty(t, variables)
		for path, want := range variables {
			// xarray has one way to say null and NaN.
			got := strings.Join(read(t, decoding(t, fixture("meaning/"+name+".nc"), path)).column(0), ",")
			require.JSONEq(t, string(want), "["+strings.ReplaceAll(got, `"NaN"`, "null")+"]", "%s: %s", name, path)
		}
	}
}

const conventionsFile = described + `
d('ns', [1, 2**60 + 1], units='nanoseconds since 1970-01-01')
d('far', [2**63 - 1], units='ns since 1600-01-01', calendar='proleptic_gregorian')
d('not_a_time', [-2**63, 1], units='days since 2000-01-01')
d('unscaled', [2**60 + 1], units='ns since 1970-01-01', scale_factor=1)
d('arm', [1.5], units='seconds since 2020-01-01 00:00:00 0:00')
d('steps', [2], 'u8', units='3 hours after 20200101T0600Z')
d('rain', [2], units='mm since the last reading')
d('pulses', [0, 2**60 + 1], 'u8', units=np.array([b'ns']), offset=np.array([b'1970-01-01T00:00:00']))
d('sns', [0.25], units='second', offset='2016-04-12T02:58:52.123456789-04:00', offset_seconds=829292332)
d('ticks', [3], units='s', start='2020-03-01T10:00:00Z', scaling_factor=0.5)
d('shift', [3.5], units='m', offset=[0.0, 0, 1])
d('bias', [3], offset=2.0, conversion='by hand')
d('flags', [0, 2], 'u1', datatype='array<1>{bool}')
d('grid_flags', [[0, 1]], 'u1', datatype='array_of_equalsized_arrays<1,1>{bool}')
d('either_sign', [-1, -2, 3], 'i2', _Unsigned='True', missing_value=[65535, 70000, -65533])
d('no_sign', [255], 'u1', _FillValue=-1)
d('exact', [2**63 - 1, 2**63 - 2], 'i8', _FillValue=2**63 - 1)
d('ragged', np.array([np.array([1, 9], 'i2'), np.array([], 'i2')], object), h5py.vlen_dtype('i2'), missing_value=9, scale_factor=2)
record = np.dtype([('a', 'i2'), ('b', 'f4')])
d('records', np.array([(1, 2), (2, 1)], record), _FillValue=np.array((1, 1), record))
group('series', neurodata_type='ElectricalSeries')
d('series/data', [[1, 1, 1], [2, 4, 6]], 'i2', conversion=0.5, offset=1.0, unit='volts')
d('series/channel_conversion', [1, 2, 4], 'f4', axis=1)
group('snippets', neurodata_type='SpikeEventSeries')
d('snippets/data', [[[1, 2], [3, 4]]], 'i2', unit='volts')
d('snippets/channel_conversion', [1, 10], 'f4', axis=1)
group('notes', neurodata_type='AnnotationSeries')
d('notes/data', [b'up'], conversion=1.0, offset=0.0, unit='n/a')`

func TestEachRuleOfMeaning(t *testing.T) {
	file := written(t, conventionsFile)
	for path, want := range map[string]string{
		"ns":                   `"1970-01-01T00:00:00.000000001Z" "2006-07-14T23:58:24.606846977Z"`,
		"far":                  `"1892-04-10T23:47:16.854775807Z"`,
		"not_a_time":           `null "2000-01-02T00:00:00.000000Z"`,
		"unscaled":             `"2006-07-14T23:58:24.606846977Z"`,
		"arm":                  `"2020-01-01T00:00:01.500000Z"`,
		"steps":                `"2020-01-01T12:00:00.000000Z"`,
		"rain":                 "2",
		"pulses":               `"1970-01-01T00:00:00.000000000Z" "2006-07-14T23:58:24.606846977Z"`,
		"sns":                  `"2016-04-12T06:58:52.373456789Z"`,
		"ticks":                `"2020-03-01T10:00:01.500000000Z"`,
		"shift":                "3.5",
		"bias":                 "3",
		"flags":                "false true",
		"grid_flags":           "[false,true]",
		"either_sign":          "null 65534 3",
		"no_sign":              "255",
		"exact":                "null 9223372036854775806",
		"ragged":               "[2,null] []",
		"records/b":            "2 null",
		"series/data":          "[1.5,2,3] [2,5,13]",
		"series/data[:,2]":     "3 13",
		"series/data[:,1:]":    "[2,3] [5,13]",
		"snippets/data[:,1,1]": "40",
		"snippets/data":        "[[1,2],[30,40]]",
		"notes/data":           `"up"`,
	} {
		got := read(t, decoding(t, file, path))
		require.Equal(t, want, got.joined(0), path)
		require.Empty(t, got.warnings, path)
	}
	cells := decoding(t, file, "snippets/data")
	cells.Tidy, cells.Where = true, "dim_2 = 1"
	require.Equal(t, "2 40", read(t, cells).joined(3))
	got := read(t, decoding(t, fixture("meaning/r.h5"), "count", "weight", "alive", "site"))
	require.Equal(t, [][]string{{"3", "1.5", "1", `"a"`}, {"null", "null", "null", "null"}, {"5", `"NaN"`, "0", `"c"`}}, got.rows)
}

func TestDecodingReachesValuesButNoIndexOrMask(t *testing.T) {
	file := written(t, described+`
odd = dict(scale_factor=10, _FillValue=0)
d('x', np.arange(4))
d('v', [2, -1, 6], 'i2', scale_factor=0.5, _FillValue=-1)
d('starts', [0, 1, 3], **odd)
d('codes', [2, 0, 1, -1], **odd)
d('ends', [0, 2, 2, 3], **odd)
d('mask', [0, 0, 1, 0], 'i1', add_offset=1)
d('one', 3, scale_factor=0.5)
d('t0', 10, units='seconds since 2000-01-01')
d('dt', [2, 4, 6], 'i2', scale_factor=0.5, units='s')
d('dt_ms', [2, 4, 6], units='ms')`)
	for _, encoding := range []arrowout.Encoding{arrowout.Expand, arrowout.Keep, arrowout.Auto} {
		q := decoding(t, file, "x", "--rse a=starts,v", "--dict b=codes,v", "--list c=ends,v", "one", "--delta t0,dt")
		q.Encoding, q.Missing = encoding, map[string]string{"x": "mask"}
		got := read(t, q)
		for i, want := range []string{"0 1 null 3", "1 null null 3", "3 1 null null", "[] [1,null] [] [3]", "1.5 1.5 1.5 1.5"} {
			require.Equal(t, want, got.joined(i))
		}
		require.Equal(t, `"2000-01-01T00:00:16.000000Z"`, got.rows[3][5])
		require.Zero(t, got.schema.Field(5).Metadata.Len())
		q.Where = "a IS NULL AND dt > '2000-01-01T00:00:11'"
		require.Equal(t, "null", read(t, q).joined(0))
	}
	require.ErrorContains(t, try(t, decoding(t, file, "--delta t0,dt_ms")).err, `the units "ms" cannot be added`)
	require.ErrorContains(t, try(t, decoding(t, file, "--delta one,v")).err, "the delta at position 1 is missing")
}

func TestAppliedAttributesLeaveTheMetadata(t *testing.T) {
	keys := func(q arrowout.Query) []string { return read(t, q).schema.Field(0).Metadata.Keys() }
	sst := decoding(t, fixture("meaning/july1.nc"), "sst")
	require.Equal(t, []string{"units"}, keys(sst))
	require.ElementsMatch(t, []string{"_FillValue", "scale_factor", "add_offset", "units"}, keys(asStored(sst)))
	require.NotContains(t, keys(decoding(t, fixture("meaning/times.nc"), "filled")), "units")
	require.Subset(t, keys(decoding(t, fixture("meaning/times.nc"), "model")), []string{"units", "calendar"})
	file := written(t, conventionsFile)
	require.Equal(t, []string{"unit"}, keys(decoding(t, file, "series/data")))
	require.Empty(t, keys(decoding(t, file, "sns")))
	require.Equal(t, &arrow.TimestampType{Unit: arrow.Nanosecond, TimeZone: "UTC"}, read(t, decoding(t, file, "sns")).schema.Field(0).Type)
}

func TestStoredValuesWarnOnceIfDecodingWouldChangeThem(t *testing.T) {
	file := written(t, described+`
d('packed', [1], scale_factor=2, _FillValue=0)
d('same', [1.0], _FillValue=np.nan, scale_factor=1, add_offset=0, units='m')
d('model', [1], units='days since 2000-01-01', calendar='360_day')
d('data', [1], 'i2', conversion=1.0, offset=0.0, unit='volts')
d('starts', [0], scale_factor=2)`)
	q := asStored(decoding(t, file, "packed", "same", "model", "data", "--rse r=starts,same"))
	q.Files = []string{file, file}
	got := read(t, q)
	require.Equal(t, "1 1", got.joined(0))
	require.Equal(t, []string{file + ": packed: its values are given as stored; --decode applies _FillValue and scale_factor, " +
		"and --decode=false silences this"}, got.warnings)
	unread, quiet := q, q
	unread.Select, quiet.KeepStored = []string{"same"}, true
	require.Empty(t, read(t, unread).warnings)
	require.Empty(t, read(t, quiet).warnings)
	quiet.Decode = true
	require.ErrorIs(t, try(t, quiet).err, arrowout.ErrInvalidQuery)
}

func TestNonsenseIsNamedAndNeverGuessedAt(t *testing.T) {
	refused := map[string]string{
		`scale_factor='0.5'`:               `scale_factor is "0.5"`,
		`scale_factor=[1, 2]`:              "scale_factor is [1, 2]",
		`add_offset=np.nan`:                "add_offset is NaN",
		`add_offset=h5py.Empty('f4')`:      "add_offset is []",
		`_Unsigned='perhaps'`:              `_Unsigned is "perhaps"`,
		`conversion='x', unit='V'`:         `conversion is "x"`,
		`units='days since the flood'`:     `units is "days since the flood"`,
		`units='days since 2001-02-29'`:    "names a day that its calendar lacks",
		`units='days since 1582-10-10'`:    "names a day that its calendar lacks",
		`units='days since 0000-01-01'`:    "names a day that its calendar lacks",
		`units='s', start='noon'`:          `start is "noon"`,
		`units='s', offset='12'`:           `offset is "12"`,
		`units='d since 2000', calendar=3`: "calendar is 3",
		`MATLAB_class=1`:                   "MATLAB_class is 1",
		`units='weeks since 2000-01-01'`:   `the time 2000000000 is beyond the range of a timestamp in us, given its units "weeks since`,
		`units='min', start='2000-01-01'`:  `beyond the range of a timestamp in ns, given its units "min" and start`,
	}
	left := map[string]string{
		`missing_value='NA'`:                        `missing_value is "NA"`,
		`units='months since 2000-01-01'`:           `"months" is no fixed length`,
		`units='d since 2000', calendar='noleap'`:   `"noleap"`,
		`units='d since 2000', calendar='julian'`:   `"julian"`,
		`offset='2016-04-12T02:58:52'`:              "it has no units",
		`units='tick', start='2016-04-12T02:58:52'`: `units is "tick"`,
	}
	code, paths := described+"d('fine', [1])\n", map[string]string{}
	for _, cases := range []map[string]string{refused, left} {
		for attributes := range cases {
			paths[attributes] = fmt.Sprint("x", len(paths))
			code += fmt.Sprintf("d('%s', [2_000_000_000], %s)\n", paths[attributes], attributes)
		}
	}
	file := written(t, code)
	for attributes, words := range refused {
		q := decoding(t, file, paths[attributes], "fine")
		err := try(t, q).err
		require.ErrorContains(t, err, words, attributes)
		require.ErrorContains(t, err, file+": "+paths[attributes]+": ")
		stored := read(t, asStored(q))
		require.Equal(t, "2000000000", stored.joined(0))
		require.Len(t, stored.warnings, 1, attributes)
		q.Select = []string{"fine"}
		require.Equal(t, "1", read(t, q).joined(0))
	}
	for attributes, words := range left {
		got := read(t, decoding(t, file, paths[attributes]))
		require.Equal(t, "2000000000", got.joined(0))
		require.Len(t, got.warnings, 1, attributes)
		require.Contains(t, got.warnings[0], words)
	}
}

func TestFilesThatMeanDifferentThingsAreNamed(t *testing.T) {
	folder := h5py(t, described+`
for name, units, scale, start, calendar in (('a', 'm', 0.5, '2020', {}), ('b', 'mm', 2, '2021', {'calendar': 'gregorian'})):
    with h5py.File(name, 'w') as g:
        d('length', [1], file=g, units=units)
        d('packed', [4], file=g, scale_factor=scale, **({'_FillValue': 9} if name == 'b' else {}))
        d('time', [0], file=g, units='s', start=start + '-01-01T00:00:00Z')
        d('alike', [0], file=g, units='days since 2000-01-01', add_offset=np.dtype('i2' if name == 'a' else 'f4').type(3), **calendar)`)
	a, b := filepath.Join(folder, "a"), filepath.Join(folder, "b")
	q := decoding(t, a, "length", "packed", "time", "alike")
	q.Files = []string{a, b, b}
	units := b + `: length: its attribute units is "mm", but "m" in ` + a + "; the values are joined as they are"
	got := read(t, q)
	require.Equal(t, []string{units}, got.warnings)
	require.Equal(t, "2 8 8", got.joined(1))
	require.Equal(t, `"2021-01-01T00:00:00.000000000Z"`, got.rows[1][2])

	q.Decode, q.KeepStored = false, true
	settles := " in " + a + "; the values are joined as they are, and --decode would settle that"
	require.ElementsMatch(t, []string{
		units,
		b + ": packed: its attribute scale_factor is 2, but 0.5" + settles,
		b + ": packed: its attribute _FillValue is 9, but absent" + settles,
		b + `: time: its attribute start is "2021-01-01T00:00:00Z", but "2020-01-01T00:00:00Z"` + settles,
	}, read(t, q).warnings)
}

func TestGroupsThatMeanDifferentThingsAreNamed(t *testing.T) {
	file := written(t, described+`
for i in range(14):
    d(f'bank{i:02}/x', [1], scale_factor=i + 2, units='m' if i else 'mm')`)
	q := decoding(t, file, "x")
	q.Each = "bank*"
	got := read(t, q)
	require.Equal(t, "2 3 4 5 6 7 8 9 10 11 12 13 14 15", got.joined(0))
	require.Len(t, got.warnings, 1)
	require.Regexp(t, `bank01/x: its attribute units is "m", but "mm" in .*bank00/x;`, got.warnings[0])
	// One says to decode, one names the units, and ten of the thirteen other scales are named.
	require.Len(t, read(t, asStored(q)).warnings, 12)
}

func TestBoundsCountFromTheEpochOfTheirTime(t *testing.T) {
	file := written(t, described+`
d('ends', [0, 1])
f['ends'].make_scale()
def bounded(name, values, own={}, **attributes):
    d(name, np.mean(values, -1), bounds=name + '_bnds', **attributes)
    d(name + '_bnds', values, **own)
    f[name + '_bnds'].dims[np.ndim(values) - 1].attach_scale(f['ends'])
days = 'days since 2000-02-28'
bounded('time', [[0, 1]], units=days)
bounded('scan', [0, 1], units=days)
bounded('hourly', [[0, 1]], {'units': 'hours since 2001-01-01'}, units=days)
bounded('model', [[0, 1]], {'units': days}, units=days, calendar='noleap')
bounded('lat', [[0, 1]], units='degrees_north')`)
	for name, want := range map[string]string{
		"time_bnds":   `["2000-02-28T00:00:00.000000Z","2000-02-29T00:00:00.000000Z"]`,
		"scan_bnds":   `"2000-02-28T00:00:00.000000Z" "2000-02-29T00:00:00.000000Z"`,
		"hourly_bnds": `["2001-01-01T00:00:00.000000Z","2001-01-01T01:00:00.000000Z"]`,
		"model_bnds":  "[0,1]",
		"lat_bnds":    "[0,1]",
	} {
		require.Equal(t, want, read(t, decoding(t, file, name)).joined(0), name)
	}
}
