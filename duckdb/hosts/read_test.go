package hosts

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

const mainTable = "h5_read('testdata/run.h5', 'timestamp', h5_rse('state_run_starts', 'state_values'))"

func TestTheMainQuery(t *testing.T) {
	s := loaded(t)
	assert.Equal(t, "timestamp,state", s.names("FROM "+mainTable))
	s.gives("FROM "+mainTable, "0 100; 1 100; 2 100; 3 200; 4 200; 5 200; 6 200; 7 300; 8 300; 9 300")
	s.gives("SELECT state, timestamp, state FROM "+mainTable+" WHERE timestamp = 7", "300 7 300")
	s.gives("FROM h5_scan('kinds.h5', row('int8', h5_index()), rows := '1:')", "0 1; 1 2")
	s.gives("FROM h5_scan('kinds.h5', h5_alias('n', 'int8'))", "1; 0; 1")
}

func TestColumns(t *testing.T) {
	s := loaded(t)
	s.gives("SELECT h5_rse('s', 'v'), h5_rle('l', 'v'), h5_ree('e', 'v')", "{'encoding': rse, 'run_starts': s, 'values': v} "+
		"{'encoding': rle, 'run_lengths': l, 'values': v} {'encoding': ree, 'run_ends': e, 'values': v}")
	s.gives("SELECT h5_alias(n, h5_rse(n || n, 'v')).first FROM (VALUES ('a'), ('rather long')) t(n)", "aa; rather longrather long")
	for _, c := range []struct{ columns, names, rows string }{
		{"h5_rle('lengths', 'codes')", "codes", "2; 0; 0"},
		{"h5_ree('starts', 'codes')", "codes", "2; -1; 0"},
		{"'mask', h5_encoded('rse', 'late_starts', 'codes', 'lenient,base=1')", "mask,codes", "0 2; 1 0; 0 0"},
		{"'mask', h5_rse('late_starts', 'codes'), lenient := true", "mask,codes", "0 NULL; 1 2; 0 0"},
		{"'loose', lenient := true", "s,t", "NULL 0; 7 1; 9 2"},
		{"each := 'loos?', lenient := true", "s,t", "NULL 0; 7 1; 9 2"},
		{"h5_encoded('delta', 'first', 'codes'), lenient := true", "codes", "10; 12; 11; 11"},
		{"h5_encoded('dict', 'codes', 'colour')", "colour", "9; NULL; a very deep green"},
		{"h5_encoded('list', 'ends', 'codes')", "codes", "[2]; []; [-1, 0]"},
		{"h5_index(), '/mask'", "index,mask", "0 0; 1 1; 2 0"},
		{"h5_alias('i', h5_index()), h5_alias('b', h5_alias('a', 'first'))", "i,b", "0 10"},
		{"h5_alias('s', h5_rle('lengths', 'codes')), filename := 'from'", "s,from", "2 kinds.h5; 0 kinds.h5; 0 kinds.h5"},
		{"{'encoding': 'rle', 'run_lengths': 'lengths', 'values': 'mask'}", "mask", "0; 0; 0"},
		{"['first', 'rows'], 'c1'", "first,rows,c1", "10 1 3"},
		{"'a=b,c'", "a=b,c", "7"},
		{"'frames[:,2,1:3]'", "frames", "[181, 182]; [9181, 9182]; [18181, 18182]"},
		{"'case'", "A,a_2,a_1", "1 2 3"},
		// These names are also the macro's own.
		{"'rows', 'predicate', 'c1', 'h5read marker', predicate := 'c1 = 3'", "rows,predicate,c1,h5read marker_1", "1 2 3 false"},
	} {
		query := "FROM h5_read('kinds.h5', " + c.columns + ")"
		assert.Equal(t, c.names, s.names(query))
		s.gives(query, c.rows)
	}
	s.gives("SELECT a_2 FROM h5_read('kinds.h5', 'case')", "2")
	assert.Len(t, strings.Split(s.names("FROM h5_read('kinds.h5', "+manyColumns(64)+")"), ","), 64)
	assert.Len(t, strings.Split(s.names("FROM h5_read('kinds.h5', ["+manyColumns(100)+"])"), ","), 100)
}

func manyColumns(n int) string {
	var columns []string
	for i := range n {
		columns = append(columns, fmt.Sprintf("h5_alias('c%d', 'mask')", i))
	}
	return strings.Join(columns, ", ")
}

func TestFiles(t *testing.T) {
	s := loaded(t)
	server := httptest.NewServer(http.FileServer(http.Dir(".")))
	defer server.Close()
	s.gives("FROM h5_read('x_t*.h5', 'x', h5_index(), filename := true)",
		"1 0 x_three.h5; 2 1 x_three.h5; 3 2 x_three.h5; 10 0 x_two.h5; 20 1 x_two.h5")
	s.gives("FROM h5_read(['x_two.h5', '"+server.URL+"/x_three.h5'], 'x')", "10; 20; 1; 2; 3")
	s.gives("SELECT count(*) FROM h5_read('x_t*.h5', 'x')", "5")
	s.gives("SELECT path, shape, typeof(chunks), filename FROM h5_tree('x_t*.h5')", "/x [3] BIGINT[] x_three.h5; /x [2] BIGINT[] x_two.h5")
	s.gives("SELECT path FROM h5_tree('kinds.h5', path := 'bank1') WHERE kind = 'dataset'", "/bank1/x")
	s.gives("SELECT value, name FROM h5_attributes('kinds.h5', path := 'utc')", "seconds since 2020-01-01 units")
}

func TestRowsKeepTheirOrder(t *testing.T) {
	s := loaded(t)
	const table = "h5_read('large.h5', 'n')"
	s.run("CREATE TABLE stored AS FROM " + table)
	s.run("INSERT INTO stored SELECT n + 1500000 FROM h5_read('large.h5', 'n', predicate := 'n >= 0')")
	s.gives("SELECT count(*) FROM stored WHERE n = rowid", "3000000")
	s.run("COPY (FROM " + table + ") TO 'n.parquet'")
	s.gives("SELECT count(*) FROM read_parquet('n.parquet', file_row_number = true) WHERE n = file_row_number", "1500000")
	s.gives("SELECT count(*) FROM (SELECT n, row_number() OVER () AS place FROM "+table+") WHERE n + 1 = place", "1500000")
	s.gives("FROM "+table+" LIMIT 2 OFFSET 1400000", "1400000; 1400001")
	_, rows, err := s.table("FROM " + table + " WHERE n % 1000 = 0")
	assert.NoError(t, err)
	assert.Len(t, rows, 1500)
	for i, row := range rows {
		assert.Equal(t, []any{int64(1000 * i)}, row)
	}
}

// Long runs of text become constants and short ones selections, beside numbers as runs or expanded.
func TestRunsOfALargeTable(t *testing.T) {
	s := loaded(t)
	right := map[string]string{"long_numbers": "n // 3001", "short_numbers": "n // 7"}
	for name, length := range map[string]int{"long_labels": 3001, "short_labels": 7} {
		right[name] = fmt.Sprintf("['idle', '', 'a label too long to lie in a vector', 'fault'][n // %d %% 4 + 1]", length)
	}
	table := "h5_read('large.h5', 'n'"
	for name := range right {
		table += fmt.Sprintf(", h5_rse('%s_starts', '%s')", strings.Split(name, "_")[0], name)
	}
	for _, names := range []string{"long_numbers short_numbers", "long_labels long_numbers short_numbers", "short_labels long_labels", "long_labels"} {
		condition := "true"
		for name := range strings.FieldsSeq(names) {
			condition += " AND " + name + " = " + right[name]
		}
		s.gives("SELECT count(*), sum(n) FROM "+table+") WHERE "+condition, "1500000 1124999250000")
	}
}

func TestLongRunsOfEveryKindOfNumber(t *testing.T) {
	s := loaded(t)
	s.run("CREATE TABLE runs AS SELECT n, rising_starts % 5 - 2 AS v FROM range(1500000) t(n) " +
		"ASOF JOIN h5_read('large.h5', 'rising_starts') ON n >= rising_starts ORDER BY n")
	wraps := map[string]string{"u1": "256", "u2": "65536", "u4": "4294967296", "u8": "18446744073709551616"}
	for code := range strings.FieldsSeq("i1 i2 i4 i8 u1 u2 u4 u8 f4 f8") {
		want := "v"
		if wrap := wraps[code]; wrap != "" {
			want = "(v::HUGEINT + " + wrap + ") % " + wrap
		}
		table := "h5_read('large.h5', 'n', h5_alias('got', h5_rse('rising_starts', 'rising_" + code + "')), h5_rse('long_starts', 'long_numbers'))"
		s.gives("SELECT count(*) FROM "+table+" t POSITIONAL JOIN runs WHERE t.n = runs.n AND long_numbers = t.n // 3001 AND got = "+want, "1500000")
	}
}

func TestOnlyWhatIsNeededIsRead(t *testing.T) {
	s := loaded(t)
	const columns = "h5_read('damaged.h5', 'ruined', 'good', 'bad', h5_rse('starts', 'values'), h5_index()"
	s.fails("SELECT sum(ruined) FROM "+columns+")", "ruined")
	s.gives("SELECT sum(good) FROM "+columns+")", "44999850000")
	s.gives("SELECT count(*) FROM "+columns+")", "300000")
	s.gives("SELECT count(*) FROM "+columns+", predicate := 'good < 7')", "7")
	s.gives("SELECT bad FROM "+columns+") LIMIT 2", "0; 1")
	s.gives("SELECT max(bad) FROM "+columns+", predicate := 'values < 3')", "289999")
	s.gives("SELECT bad FROM "+columns+", predicate := 'index = 5')", "5")
	s.gives("FROM h5_read('large.h5', 'endless') LIMIT 2", "0; 0")
	s.gives("SELECT 1 FROM h5_read('large.h5', 'endless', predicate := 'endless = 0') LIMIT 2", "1; 1")
	assert.Regexp(t, `h5read: good: .*, 1 blocks read, 29 skipped\n`, stderrOf(t, func() {
		s.gives("SELECT min(good) FROM "+columns+", predicate := 'values = 3', explain := true)", "290000")
	}))
}

func TestThePlanHasTheRowCount(t *testing.T) {
	plan := loaded(t).text("EXPLAIN FROM h5_read(['damaged.h5', 'damaged.h5'], 'ruined')")
	assert.Regexp(t, `~600,?000 rows`, plan)
	assert.NotContains(t, strings.ToUpper(plan), "FILTER")
}
