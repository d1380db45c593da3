package arrowout_test

import (
	"context"
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
)

// rampsFile has 20 chunks of 100 rows. Each dataset passes through 0 in the
// middle of a chunk, and is missing in one row of chunk 3 and all of chunk 5.
const rampsFile = `
def ramp(name, dtype, missing, **attributes):
    values = np.arange(-1050, 950).astype(dtype)
    values[333] = values[500:600] = missing
    f.create_dataset(name, data=values, chunks=(100,)).attrs.update(attributes)
ramp('falling', 'i2', -9999, scale_factor=-0.1, add_offset=3.3, _FillValue=-9999)
ramp('unsigned', 'i2', -1, _Unsigned='true', _FillValue=-1)
ramp('inner', 'i4', 7, missing_value=[7, -700])
ramp('floats', 'f4', np.nan, scale_factor=3, _FillValue=800)
ramp('flat', 'f8', np.inf, scale_factor=0)
ramp('days', 'f8', np.nan, units='days since 2000-01-01')
ramp('huge', 'f8', 1e30, units='days since 2000-01-01', _FillValue=1e30)
ramp('pulses', 'i8', -2**63, units='s', offset='2000-01-01T00:00:00')
ramp('text', 'S5', b'NA', missing_value='NA')
ramp('r', 'f8', np.array(0x7ff00000000007a2, 'u8').view('f8'), **{'rhdf5-NA.OK': 1})
ramp('truth', 'u1', 0, datatype='array<1>{bool}')`

func TestAnIndexOfStoredValuesServesDecodedConditions(t *testing.T) {
	file := written(t, rampsFile)
	numbers, times := []string{"-1", "0", "7", "33.3", "900", "2400", "65000", "65535"}, []string{"'1999-12-31T23:59:00'", "'2000-01-01'", "'2001-06-01'"}
	literals := map[string][]string{
		"falling": numbers, "unsigned": numbers, "inner": numbers, "floats": numbers, "flat": numbers, "r": numbers,
		"days": times, "huge": times, "pulses": times, "text": {"'NA'", "'5'"}, "truth": {"true"},
	}
	all := decoding(t, file, "/")
	scan := func(name, condition string) result {
		q := decoding(t, file, name, "--row-number")
		q.Where, q.Select, q.Threads = condition, []string{"row_number"}, 1
		return read(t, q)
	}
	type question struct{ name, condition string }
	want := map[question]string{}
	for name, values := range literals {
		conditions := []string{name + " IS NULL", name + " IS NOT NULL"}
		for _, v := range values {
			conditions = append(conditions, name+" = "+v, name+" != "+v, "NOT "+name+" < "+v, name+" <= "+v+" OR "+name+" IS NULL")
		}
		for _, condition := range conditions {
			want[question{name, condition}] = scan(name, condition).joined(0)
		}
	}

	require.NoError(t, arrowout.WriteIndex(context.Background(), asStored(all)))
	stored, err := os.ReadFile(file + ".h5read-index")
	require.NoError(t, err)
	require.NoError(t, arrowout.WriteIndex(context.Background(), all))
	again, err := os.ReadFile(file + ".h5read-index")
	require.NoError(t, err)
	require.Equal(t, stored, again)

	for q, rows := range want {
		require.Equal(t, rows, scan(q.name, q.condition).joined(0), q.condition)
	}
	for q, blocks := range map[question]int64{
		{"falling", "falling < -80"}:        2,
		{"falling", "falling IS NULL"}:      2,
		{"unsigned", "unsigned = 300"}:      2,
		{"floats", "floats > 2700"}:         1,
		{"days", "days = '2001-06-01'"}:     2,
		{"pulses", "pulses > '2000-01-02'"}: 2,
	} {
		require.Equal(t, blocks, scan(q.name, q.condition).reports[0].BlocksRead, q.condition)
	}
}
