package spec

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/rse"
)

func TestParse(t *testing.T) {
	named := func(name string, c Column) Column { c.Name = name; return c }
	for _, c := range []struct {
		text string
		want Column
	}{
		{"a/b", Column{Path: "a/b"}},
		{"x=a/b", Column{Name: "x", Path: "a/b"}},
		{"/a=b", Column{Path: "/a=b"}},
		{`a\=b`, Column{Path: "a=b"}},
		{"a,b", Column{Path: "a,b"}},
		{`a\b`, Column{Path: `a\b`}},
		{"s,v,base=1", Pair(RSE, "s", "v", rse.Options{OneBased: true})},
		{`n=s\,1,v,lenient`, named("n", Pair(RSE, "s,1", "v", rse.Options{Lenient: true}))},
		{"/e=1,v,exclusive", Pair(REE, "/e=1", "v", rse.Options{Exclusive: true})},
	} {
		got, err := Parse(c.want.Kind, c.text)
		require.NoError(t, err, c.text)
		require.Equal(t, c.want, got, c.text)
	}
}

func TestParseRefuses(t *testing.T) {
	for _, c := range []struct {
		kind         Kind
		text, reason string
	}{
		{Dataset, "x=", "expected [NAME=]PATH"},
		{Dataset, "=x", "expected [NAME=]PATH"},
		{RSE, "starts", "expected [NAME=]STARTS,VALUES"},
		{RSE, "s,v,lax", `unknown option "lax"`},
		{RSE, "s,v,exclusive", "for run ends"},
		{RLE, "s,v,base=1", "not lengths"},
		{Dict, "c,v,lenient", "expected [NAME=]CODES,VALUES"},
	} {
		_, err := Parse(c.kind, c.text)
		require.ErrorContains(t, err, c.reason)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(uint8(RSE), `n\==s\,1,v,lenient,base=1`)
	f.Add(uint8(Dataset), "/a=b")
	f.Fuzz(func(t *testing.T, k uint8, text string) {
		kind := Kind(k) % RowNumber
		column, err := Parse(kind, text)
		if err != nil {
			return
		}
		written := column.String()
		if kind != Dataset {
			written = strings.TrimPrefix(written, "--"+kind.Flag()+" ")
		}
		again, err := Parse(kind, written)
		require.NoError(t, err)
		require.Equal(t, column, again)
	})
}
