package meaning

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// The spellings that cftime takes are compared with it, in testdata/meaning/times.nc.
func TestDatesAsUDUNITSSpellsThem(t *testing.T) {
	for text, want := range map[string]string{
		"2000":                            "2000-01-01T00:00:00Z",
		"2000-2":                          "2000-02-01T00:00:00Z",
		"20000229":                        "2000-02-29T00:00:00Z",
		"20000229T235958.5":               "2000-02-29T23:59:58.5Z",
		"2000-01-01 6":                    "2000-01-01T06:00:00Z",
		"2000-01-01 24:00":                "2000-01-02T00:00:00Z",
		"2000-01-01 UTC":                  "2000-01-01T00:00:00Z",
		"2000-01-01 -6":                   "2000-01-01T06:00:00Z",
		"2000-01-01+01:00":                "1999-12-31T23:00:00Z",
		"2000-01-01 00:00:00 5:30":        "1999-12-31T18:30:00Z",
		"2000-01-01 00:00 -0:30":          "2000-01-01T00:30:00Z",
		"2000-01-01t00:00:00,1234567891z": "2000-01-01T00:00:00.123456789Z",
		"1992-10-8 15:15:42.5 -6:00":      "1992-10-08T21:15:42.5Z",
		"2016-12-31T23:59:60 GMT":         "2017-01-01T00:00:00Z",
	} {
		written, err := parseDate(text)
		require.NoError(t, err, text)
		got, err := written.standard()
		require.NoError(t, err, text)
		require.Equal(t, want, got.Format(time.RFC3339Nano), text)
	}
	for _, text := range []string{
		"", "200001", "01-01-1970", "2000/01/01", "2000-13-01", "2000-01-00", "2000-01-01 24:01", "2000-01-01 00:60",
		"2000-01-01 00:00 +24", "2000-01-01 00:00 EST", "1993-01-01 00:00:00 TAI", "2000-01-01-06",
	} {
		_, err := parseDate(text)
		require.Error(t, err, text)
	}
}
