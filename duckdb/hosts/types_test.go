package hosts

import "testing"

func TestTypes(t *testing.T) {
	s := loaded(t)
	s.run("SET TimeZone = 'UTC'")
	for _, c := range []struct{ columns, kind, rows string }{
		{"'int8'", "TINYINT", "1; 0; 1"},
		{"'int16'", "SMALLINT", "1; 0; 1"},
		{"'int32'", "INTEGER", "1; 0; 1"},
		{"'int64'", "BIGINT", "1; 0; 1"},
		{"'uint8'", "UTINYINT", "1; 0; 1"},
		{"'uint16'", "USMALLINT", "1; 0; 1"},
		{"'uint32'", "UINTEGER", "1; 0; 1"},
		{"'uint64'", "UBIGINT", "1; 0; 1"},
		{"'float16'", "FLOAT", "1.0; 0.0; 1.0"},
		{"'float64'", "DOUBLE", "1.0; 0.0; 1.0"},
		{"'bool'", "BOOLEAN", "true; false; true"},
		{"'text'", "VARCHAR", "twelve bytes; ; thirteen bytes, and more: é"},
		{"'opaque'", "BLOB", `\x00\xFF; ab; cd`},
		{"'colour'", "VARCHAR", "a very deep green; red; 9"},
		{"'colours'", "VARCHAR[2]", "[a very deep green, red]; [red, red]; [9, a very deep green]"},
		{"'time_s'", "TIMESTAMP_S", "1970-01-01 00:16:41; NULL; 1969-12-31 23:26:40"},
		{"'time_ms'", "TIMESTAMP_MS", "1970-01-01 00:00:01.001; NULL; 1969-12-31 23:59:58"},
		{"'time_us'", "TIMESTAMP", "1970-01-01 00:00:00.001001; NULL; 1969-12-31 23:59:59.998"},
		{"'time_ns'", "TIMESTAMP_NS", "1970-01-01 00:00:00.000001001; NULL; 1969-12-31 23:59:59.999998"},
		{"'utc', decode := true, rows := ':1'", "TIMESTAMP WITH TIME ZONE", "2020-01-01 00:00:01+00"},
		{"'utc_ns', decode := true, rows := ':1'", "TIMESTAMP_NS", "2020-01-01 00:00:00.000000001"},
		{"'span_s'", "INTERVAL", "00:16:41; NULL; -00:33:20"},
		{"'span_ms'", "INTERVAL", "00:00:01.001; NULL; -00:00:02"},
		{"'span_us'", "INTERVAL", "00:00:00.001001; NULL; -00:00:00.002"},
		{"'span_ns', rows := '1:'", "INTERVAL", "NULL; -00:00:00.000002"},
		{"'matrix', rows := '2:'", "SMALLINT[3][2]", "[[12, 13, 14], [15, 16, 17]]"},
		{"'hollow'", "INTEGER[]", "[]; []; []"},
		{"'ragged'", "INTEGER[]", "[1, 2]; []; [3]"},
		{"'nothing'", "INTEGER", "NULL"},
		{"'points', rows := '2:'", "STRUCT(x INTEGER, X_1 VARCHAR, pair FLOAT[2])[1]", "[{'x': 2, 'X_1': pppppppppppppp, 'pair': [2.0, -2.0]}]"},
	} {
		table := "h5_read('kinds.h5', " + c.columns + ")"
		s.gives("SELECT column_type FROM (DESCRIBE FROM "+table+")", c.kind)
		s.gives("FROM "+table, c.rows)
	}
	s.gives("SELECT typeof(frames), frames[100][90] FROM h5_read('kinds.h5', 'frames', rows := '1:')", "INTEGER[90][] 17999; INTEGER[90][] 26999")
}

// A part of a null must be null too, by whichever way the null arose.
func TestNullsOfEveryShape(t *testing.T) {
	s := loaded(t)
	for name, part := range map[string]string{
		"int8": "v", "bool": "v", "text": "v", "opaque": "v", "colour": "v", "colours": "v[1]",
		"matrix": "v[1][1]", "frames": "v[1][1]", "ragged": "len(v)", "points": "v[1].pair[2]",
	} {
		for columns, want := range map[string]string{
			"h5_alias('v', '" + name + "'), missing := {'v': 'mask'}":                       "false; true; false",
			"h5_alias('v', h5_encoded('dict', 'codes', '" + name + "'))":                    "false; true; false",
			"h5_alias('v', h5_rse('late_starts', '" + name + "')), 'mask', lenient := true": "true; false; false",
		} {
			table := " FROM h5_read('kinds.h5', " + columns + ")"
			s.gives("SELECT v IS NULL"+table, want)
			s.gives("SELECT "+part+" IS NULL"+table, want)
		}
	}
}
