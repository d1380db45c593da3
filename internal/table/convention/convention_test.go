package convention_test

import (
	"encoding/json"
	"maps"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/table/convention"
	"github.com/h5read/h5read/internal/table/spec"
	"github.com/h5read/h5read/internal/write"
)

const folder = "../../../testdata/conventions/"

// open takes FILE:GROUP, and checks afterwards that no dataset was left open.
func open(t *testing.T, place string) (f *h5.File, group string) {
	name, group, _ := strings.Cut(place, ":")
	f, err := h5.Open(folder+name+".h5", h5.Options{})
	require.NoError(t, err)
	handles := h5.OpenHandles()
	t.Cleanup(func() {
		assert.Equal(t, handles, h5.OpenHandles())
		assert.NoError(t, f.Close())
	})
	return f, group
}

// warnings are all that the fixtures' tables give.
var warnings = map[string][]string{
	"plain:mixed": {"left out of the table of 3 rows: longer (5 rows), " +
		"broken (the link /mixed/broken is dangling: its target /nowhere cannot be found)", "subgroups are left out of the table: sub;"},
	"logs:sns":       {"table of 2 rows: average_value (1 row), maximum_value (1 row), minimum_value (1 row)"},
	"matlab:logical": {"--decode applies the MATLAB_class of its matrix"},
	"logs:isis":      {"name (1 row)"},
	"logs:ess":       {"table of 0 rows: cue_index (1 row)"},
	"series:steady":  {"electrodes (not a row a sample)"},
	"series:stamped": {"subgroups are left out of the table: sync;"},
	"series:movie":   {"data (0 rows), external_file"},
	"series:stopped": {"a positive rate is needed, but it is 0"},
	"series:wordy":   {"a positive rate is needed, but it is not one number"},
	"lh5:flawed": {
		`gone (declared, but missing), packed (compressed with LEGEND's own codec "radware_sigcompress"), short (1 row)`,
		"subgroups are left out of the table: more;",
	},
	"plain:tie":         {"left out of the table of 3 rows: short (2 rows)"},
	"plain:pairs_alone": {"a_run_starts (a_run_lengths is used instead)"},
	"nexus:coincident": {
		"frame_number (3 rows); --rse coincident/event_index,DATASET,lenient",
		"as many pulses as events (3); taken to have a row an event: weight",
	},
	"anndata:v0.11":          {"not decoded: tree (awkward-array)"},
	"sparse:unmarked_square": {"it is read as CSC"},
	"nwb:units":              {"colnames does not list them: unlisted"},
	"pandas:pickled":         {"never run: t (a mix of numbers and text), call (mkdir objects), money (Decimal objects), blob (binary objects)"},
	"pandas:pickled_index":   {"never run: index (a mix of text and numbers)"},
	"pandas:bomb":            {"s (parts that nest or repeat beyond all measure)"},
	"pandas:truncated":       {"s (its pickle is damaged at byte"},
	"pandas:odd_kind":        {`b (values of an unknown kind, "interval[int64]")`},
}

func TestTablesAgreeWithTheirWriters(t *testing.T) {
	unseen := maps.Clone(warnings)
	for _, name := range []string{"plain", "nexus", "anndata", "sparse", "nwb", "pandas", "pandas_modern", "pandas_python2", "logs", "series", "lh5", "matlab"} {
		text, err := os.ReadFile(folder + name + ".expected.json")
		require.NoError(t, err)
		var tables map[string]struct {
			Names   []string
			Columns [][]json.RawMessage
		}
		require.NoError(t, json.Unmarshal(text, &tables))
		require.NotEmpty(t, tables)
		for group, want := range tables {
			place := name + ":" + group
			delete(unseen, place)
			t.Run(place, func(t *testing.T) {
				names, columns, warned := read(t, folder+name+".h5", group)
				require.Equal(t, want.Names, names)
				for i, column := range columns {
					assert.Equal(t, canonical(t, want.Columns[i]), canonical(t, column), names[i])
				}
				require.Len(t, warned, len(warnings[place]))
				for i, part := range warnings[place] {
					assert.Contains(t, warned[i], part)
				}
			})
		}
	}
	assert.Empty(t, unseen)
}

func read(t *testing.T, file, group string) (names []string, columns [][]json.RawMessage, warned []string) {
	r, err := arrowout.Open(t.Context(), arrowout.Query{
		Files:   []string{file},
		Columns: []arrowout.Column{arrowout.Dataset(group)},
		Warn:    func(message string) { warned = append(warned, message) },
		Spell:   func(word string) string { return word },
	})
	require.NoError(t, err)
	defer r.Release()
	for _, field := range r.Schema().Fields() {
		names, columns = append(names, field.Name), append(columns, []json.RawMessage{})
	}
	for r.Next() {
		for i, column := range r.Record().Columns() {
			for row := range column.Len() {
				columns[i] = append(columns[i], cell(column, row))
			}
		}
	}
	require.NoError(t, r.Err())
	return names, columns, warned
}

func cell(column arrow.Array, row int) json.RawMessage {
	if times, ok := column.(*array.Timestamp); ok && times.IsValid(row) {
		unit := times.DataType().(*arrow.TimestampType).Unit
		return strconv.AppendInt(nil, times.Value(row).ToTime(unit).UnixNano(), 10)
	}
	if waits, ok := column.(*array.Duration); ok && waits.IsValid(row) {
		unit := waits.DataType().(*arrow.DurationType).Unit
		return strconv.AppendInt(nil, int64(waits.Value(row))*int64(unit.Multiplier()), 10)
	}
	return write.AppendJSON(nil, column, row)
}

// canonical keeps numbers as text, since nanoseconds do not fit a float64.
func canonical(t *testing.T, cells []json.RawMessage) (values []any) {
	text, err := json.Marshal(cells)
	require.NoError(t, err)
	decoder := json.NewDecoder(strings.NewReader(string(text)))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&values))
	return values
}

func TestSpecs(t *testing.T) {
	for place, want := range map[string]struct {
		convention string
		specs      []string
	}{
		"plain:/pairs/": {"", []string{
			"--rse a=/pairs/a_run_starts,/pairs/a_values", "--rle b=/pairs/b_run_lengths,/pairs/b_values",
			"--ree c=/pairs/c_run_ends,/pairs/c_values", "t=/pairs/t",
		}},
		"plain:/": {"", []string{"elsewhere=/elsewhere"}},
		"nexus:no_more": {"NXevent_data", []string{
			"event_id=no_more/event_id", "event_time_offset=no_more/event_time_offset",
			"--rse event_time_zero=no_more/event_index,no_more/event_time_zero,lenient",
		}},
		"anndata:v0.7":       {"AnnData dataframe", []string{"_index=v0.7/_index", "--dict kind=v0.7/kind,v0.7/__categories/kind"}},
		"anndata:obs/count":  {"AnnData nullable-integer", []string{"count=obs/count/values --missing count=obs/count/mask"}},
		"sparse:csr":         {"CSR matrix", []string{"row", "column=csr/indices", "value=csr/data"}},
		"sparse:10x":         {"CSC matrix", []string{"row=10x/indices", "column", "value=10x/data"}},
		"nwb:no_columns":     {"NWB DynamicTable", []string{"id=no_columns/id"}},
		"pandas:fixed/clash": {"pandas frame", []string{"_index=fixed/clash/axis1", "index=fixed/clash/block0_values[:,0]"}},
		"logs:sns":           {"NXlog", []string{"time=sns/time", "value=sns/value"}},
		"series:stamped":     {"NWB TimeSeries", []string{"data=stamped/data", "timestamps=stamped/timestamps"}},
		"lh5:ragged":         {"LH5 table", []string{"--list hits=ragged/hits/cumulative_length,ragged/hits/flattened_data"}},
	} {
		t.Run(place, func(t *testing.T) {
			f, group := open(t, place)
			table, err := convention.Of(f, group, 1<<20, nil)
			require.NoError(t, err)
			var specs []string
			for _, column := range table.Columns {
				specs = append(specs, map[bool]string{true: column.String(), false: column.Label}[column.HasSyntax()])
			}
			assert.Equal(t, want.specs, specs)
			assert.Equal(t, want.convention, table.Convention)
			assert.Equal(t, want.convention, convention.Recognise(f, group))
		})
	}
}

func TestRefusals(t *testing.T) {
	for place, want := range map[string]string{
		"plain:bad/no_rows":       "it holds 1 group (sub) and 1 scalar (title)",
		"plain:bad/empty":         "it holds no datasets or groups",
		"plain:absent":            "no such dataset or group",
		"nexus:bad/times":         "event_time_zero has the wrong length: 7 values, but event_index has 3",
		"nexus:bad/lost_time":     "event_time_zero has the wrong length: 2 values, but event_index has 3",
		"nexus:bad/offsets":       "event_time_offset has 2 rows, but event_id has 5",
		"nexus:bad/dangling":      "event_time_zero is dangling",
		"anndata:bad/short":       "a has 1 row, but the index _index has 2",
		"anndata:bad/missing":     `the dataset "a", which is missing`,
		"sparse:bad/open":         "it runs from 0 to 2, but must run from 0 to the number of values, 3",
		"sparse:bad/indices":      "indices has 2 rows, but data has 3",
		"sparse:bad/shape":        "indptr has 4 entries, but a CSC matrix of 4 columns needs 5",
		"nwb:bad/missing":         `colnames lists "a"`,
		"nwb:bad/short":           "a_index has 2 rows, but id has 3",
		"nwb:bad/dangling":        "a_index is dangling",
		"lh5:bad/none":            "no column to read: it declares none",
		"lh5:bad/endless":         "nests over 64 deep",
		"matlab:bad/rows":         "ir has 1 row, but data has 3",
		"matlab:bad/lost":         "it runs from 0 to 1, but must run from 0 to the number of values, 0",
		"pandas:bad/only_pickles": "index (a mix of text and numbers), values (dict objects)",
		"pandas:bad/object_names": "a column's name is a Python object (Decimal)",
		"pandas:bad/short":        "a has 3 rows, but index has 2",
		"pandas:bad/encoding":     `the attribute encoding is "klingon"`,
		"pandas:bad/panel":        "it is a pandas wide, which is not read as a table",
		"pandas:bad/turned":       "whose rows are not the frame's",
	} {
		t.Run(place, func(t *testing.T) {
			f, group := open(t, place)
			_, err := convention.Of(f, group, 1<<20, nil)
			var located *h5.Error
			require.ErrorAs(t, err, &located)
			assert.Contains(t, located.Path, group)
			assert.ErrorContains(t, err, want)
		})
	}
}

func TestPairs(t *testing.T) {
	names := []string{"_values", "_run_starts", "a_run_starts", "a_run_ends", "a_values", "b_values", "c_run_ends"}
	assert.Equal(t, []convention.Pair{
		{Kind: spec.REE, Name: "a", Index: "a_run_ends", Values: "a_values"},
		{Kind: spec.RSE, Name: "a", Index: "a_run_starts", Values: "a_values"},
	}, convention.Pairs(names))
}
