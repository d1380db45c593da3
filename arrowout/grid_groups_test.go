package arrowout_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
)

func tidied(t *testing.T, file string, columns ...string) arrowout.Query {
	q := decoding(t, file, columns...)
	q.Tidy = true
	return q
}

func TestTidyKeepsWhatAConventionMakesOfAGroup(t *testing.T) {
	file := written(t, described+`
group('series', neurodata_type='ElectricalSeries')
d('series/data', [[1, 2], [3, 4]])
d('series/starting_time', 10.0, rate=2.0)
group('units', neurodata_type='Units', colnames=['spikes', 'mean'])
d('units/id', [7, 8])
f.create_dataset('units/spikes', data=[1, 2], chunks=(1,), compression='gzip')
d('units/spikes_index', [0, 2])
d('units/mean', [[1, 2], [3, 4]])
for name, values in {'runs': [5, 6], 'wide': [[5], [6]]}.items():
    d(name + '/x', values)
    d(name + '/state_run_lengths', [0, 2])
    d(name + '/state_values', [100, 200])`)
	for group, want := range map[string][]string{
		"series": {"[0,0,10,1]", "[0,1,10,2]", "[1,0,10.5,3]", "[1,1,10.5,4]"},
		"units":  {"[0,0,7,[],1]", "[0,1,7,[],2]", "[1,0,8,[1,2],3]", "[1,1,8,[1,2],4]"},
		"runs":   {"[0,200,5]", "[1,200,6]"},
	} {
		for _, batchRows := range []int{0, 1} {
			q := tidied(t, file, group)
			q.BatchRows = batchRows
			r := read(t, q)
			require.Equal(t, want, r.lines(), group)
			require.Empty(t, r.warnings, group)
		}
	}
	_, err := arrowout.Open(context.Background(), tidied(t, file, "wide"))
	require.ErrorContains(t, err, "--tidy cannot lay runs on a grid of the shape [2 1]")

	for file, group := range map[string]string{"pandas.h5": "pickled", "matlab.h5": "real"} {
		q := decoding(t, fixture("conventions/"+file), group)
		table := read(t, q)
		q.Tidy = true
		cells := read(t, q)
		require.Equal(t, append([]string{"dim_0"}, table.names()...), cells.names())
		for i := range table.names() {
			require.Equal(t, table.column(i), cells.column(i+1))
		}
	}
}

func TestDecodedTextsCanBeAGroupsLargestGrid(t *testing.T) {
	r := read(t, tidied(t, written(t, `
for name, n in {'a': 1, 'b': 2, 'width': 2}.items():
    f.create_dataset(name, (n,), '>f4').make_scale('This is a netCDF dimension but not a netCDF variable.')
f['text'], f['n'] = np.array([[list('ab'), list('cd')]], 'S1'), [5]
for variable, names in {'text': ['a', 'b', 'width'], 'n': ['a']}.items():
    for axis, name in enumerate(names):
        f[variable].dims[axis].attach_scale(f[name])`), "/"))
	require.Equal(t, []string{`[0,0,5,"ab"]`, `[0,1,5,"cd"]`}, r.lines())
}

func TestScalesBehindExternalLinksAreFoundOrMissed(t *testing.T) {
	file := written(t, `
with h5py.File('other.h5', 'w') as other:
    other['x'], other['g/v'] = [10, 20], [1, 2]
    other['x'].make_scale()
    other['g/v'].dims[0].attach_scale(other['x'])
f['whole'], f['v'] = h5py.ExternalLink('other.h5', '/'), h5py.ExternalLink('other.h5', '/g/v')
f['x'] = [-1, -2]
f['x'].make_scale()`)
	r := read(t, tidied(t, file, "whole/g/v"))
	require.Equal(t, []string{"[10,1]", "[20,2]"}, r.lines())
	require.Empty(t, r.warnings)

	r = read(t, tidied(t, file, "v"))
	require.Equal(t, []string{"[0,1]", "[1,2]"}, r.lines(), "this file's x is another")
	require.Len(t, r.warnings, 1)
	require.Contains(t, r.warnings[0], "its dimension scale /x lies in a linked file")

	r = read(t, decoding(t, file, "x", "whole/x"))
	require.Len(t, r.warnings, 1)
	require.Contains(t, r.warnings[0], "along the dimension /x, but whole.x along /whole/x")
}
