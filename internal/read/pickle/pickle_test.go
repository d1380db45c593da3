package pickle_test

import (
	"encoding/json"
	"math"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/internal/filter/span"
	"github.com/h5read/h5read/internal/read/convert"
	"github.com/h5read/h5read/internal/read/pickle"
)

// sample is a list that Python pickled in each protocol.
type sample struct {
	Pickles [][]byte
	// Type is empty for a list that makes no column.
	Type  string
	Cells json.RawMessage
}

func samples(t testing.TB) (all map[string]sample) {
	text, err := os.ReadFile("testdata/samples.json")
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(text, &all))
	require.NotEmpty(t, all)
	return all
}

func columnOf(t *testing.T, data string) pickle.Column {
	v, err := pickle.Parse([]byte(data), 1<<30)
	require.NoError(t, err)
	list, ok := v.Array()
	require.True(t, ok)
	return list.Columns()[0]
}

func quiet(mem memory.Allocator) convert.Context {
	return convert.Context{Memory: mem, Warn: func(string) {}}
}

func TestEveryProtocolGivesPythonsValues(t *testing.T) {
	for name, s := range samples(t) {
		t.Run(name, func(t *testing.T) {
			for _, data := range s.Pickles {
				c := columnOf(t, string(data))
				if s.Type == "" {
					assert.Error(t, c.Mixture)
					continue
				}
				require.NoError(t, c.Mixture)
				assert.Equal(t, s.Type, c.Type.String())
				want, _, err := array.FromJSON(memory.DefaultAllocator, c.Type, strings.NewReader(string(s.Cells)), array.WithUseNumber())
				require.NoError(t, err)
				mem := memory.NewCheckedAllocator(memory.DefaultAllocator)
				read, err := c.Read(quiet(mem), span.Of(0, int64(want.Len())), 1<<20)
				require.NoError(t, err)
				got := array.MakeFromData(read)
				assert.True(t, array.Equal(want, got), "%v is not %v", got, want)
				got.Release()
				read.Release()
				mem.AssertSize(t, 0)
			}
		})
	}
}

func TestPython2Strings(t *testing.T) {
	v, err := pickle.Parse([]byte("(lp1\nS'it\\'s\\n\\xe9\\\\'\np2\naS\"'\"\nag2\naL-5L\na."), 1<<10)
	require.NoError(t, err)
	assert.Equal(t, []string{"it's\n\xe9\\", "'", "it's\n\xe9\\"}, []string{v.At(0).String(), v.At(1).String(), v.At(2).String()})
	n, _ := v.At(3).Int()
	assert.EqualValues(t, -5, n)
}

func TestACallIsOnlyRecorded(t *testing.T) {
	v, err := pickle.Parse([]byte("cos\nmkdir\n(Vran\ntR."), 1<<10)
	require.NoError(t, err)
	assert.Equal(t, []any{pickle.Call, "mkdir", "ran"}, []any{v.Kind(), v.Class(), v.At(0).String()})
}

func TestDamage(t *testing.T) {
	for data, want := range map[string]string{
		"":                                      "ends too soon",
		"\x8d\xff\xff\xff\xff\xff\xff\xff\xff.": "ends too soon",
		"X\xff\xff\xff\x7fab.":                  "ends too soon",
		"Nr\xff\xff\xff\xff.":                   "memo key is out of range",
		"Np-1\n.":                               "memo key is out of range",
		"h\x00.":                                "never stored",
		".":                                     "empty stack",
		"N(a.":                                  "empty stack",
		"Nt.":                                   "mark is missing",
		"NNR.":                                  "no tuple of arguments",
		"N.N.":                                  "more follows",
		"Pid\n.":                                "refers to something outside",
		"V\\u12\n.":                             "string is malformed",
	} {
		_, err := pickle.Parse([]byte(data), 1<<20)
		assert.ErrorContains(t, err, want, "%q", data)
	}
}

func TestAParseStaysNearItsLimit(t *testing.T) {
	const limit = 1 << 20
	for _, opcodes := range []string{"]", "(", "2", "\x94", "2a", "2\x86", "V\xe9\n0", "r\x00\x00\x02\x00"} {
		data := []byte("]" + strings.Repeat(opcodes, limit/2/len(opcodes)) + ".")
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := pickle.Parse(data, limit)
		runtime.ReadMemStats(&after)
		assert.ErrorIs(t, err, h5.ErrTooLarge, "%q", opcodes)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(3*limit), "%q", opcodes)
	}
}

func TestRepeatedAndEndlessLists(t *testing.T) {
	for name, data := range map[string]string{
		"deep":    strings.Repeat("]", 100_000) + strings.Repeat("a", 99_999) + ".",
		"itself":  "]2a.",
		"doubled": "K\x01" + strings.Repeat("2\x86", 60) + ".",
	} {
		assert.ErrorContains(t, columnOf(t, data).Mixture, "nest or repeat", name)
	}
}

func TestRepeatedTextIsRefusedABatchAtATime(t *testing.T) {
	c := columnOf(t, "(V"+strings.Repeat("x", 1000)+"\n"+strings.Repeat("2", 999)+"l.")
	_, err := c.Read(quiet(memory.DefaultAllocator), span.Of(0, 1000), 100_000)
	assert.ErrorIs(t, err, h5.ErrTooLarge)
	data, err := c.Read(quiet(memory.DefaultAllocator), span.Of(0, 50).Add(950, 1000), 100_000)
	require.NoError(t, err)
	assert.Equal(t, 100, data.Len())
}

// FuzzColumns checks that whatever makes a column gives a valid array of its type.
func FuzzColumns(f *testing.F) {
	for _, s := range samples(f) {
		for _, data := range s.Pickles {
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		v, _ := pickle.Parse(data, 1<<20)
		_, _ = v.Get(v.Class()), v.State().Cell()
		objects, ok := v.Array()
		if !ok {
			return
		}
		for _, c := range objects.Columns() {
			if c.Type == nil {
				require.Error(t, c.Mixture)
				continue
			}
			data, err := c.Read(quiet(memory.DefaultAllocator), span.Of(0, objects.Shape[0]), math.MaxInt32)
			require.NoError(t, err)
			require.EqualValues(t, objects.Shape[0], data.Len())
			require.Equal(t, c.Type, data.DataType())
			_ = array.MakeFromData(data).String() // goes through every offset
		}
	})
}
