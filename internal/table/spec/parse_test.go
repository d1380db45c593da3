package spec

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/read/column"
	"github.com/h5read/h5read/rse"
)

func TestParse(t *testing.T) {
	named := func(name string, c Column) Column { c.Name = name; return c }
	starts := Pair(List, "s", "v", rse.Options{OneBased: true})
	starts.Bounds = column.Starts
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
		{`\--rse`, Column{Path: "--rse"}},
		{`\/n=/a`, Column{Name: "/n", Path: "/a"}},
		{`\\-a`, Column{Path: `\-a`}},
		{"n=s[:,0],v[:,1:3,0]", named("n", Pair(Dict, "s[:,0]", "v[:,1:3,0]", rse.Options{}))},
		{"s[a,b]", Pair(Dict, "s[a", "b]", rse.Options{})},
		{"s,v,starts,base=1", starts},
	} {
		got, err := Parse(c.want.Kind, c.text)
		require.NoError(t, err, c.text)
		require.Equal(t, c.want, got, c.text)
		again, err := ParseText(got.String())
		require.NoError(t, err, c.text)
		require.Equal(t, c.want, again, c.text)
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
		{List, "s,v,sizes", "the options of a list are"},
		{List, "s,v,starts,lengths", "not both"},
		{List, "s,v,base=1", "not its ends"},
		{List, "s,v,starts,lenient", "not lists"},
	} {
		_, err := Parse(c.kind, c.text)
		require.ErrorContains(t, err, c.reason)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(uint8(RSE), `n\==s\,1,v,lenient,base=1`)
	f.Add(uint8(List), `\-n=s[:,0],v[...,1],starts`)
	f.Add(uint8(Dataset), "/a=b")
	f.Fuzz(func(t *testing.T, k uint8, text string) {
		kind := Kind(k) % RowNumber
		c, err := Parse(kind, text)
		if err != nil {
			return
		}
		again, err := ParseText(c.String())
		require.NoError(t, err)
		require.Equal(t, c, again)
	})
}

func TestAPathsEndNeverSwallowsTheComma(t *testing.T) {
	for first, second := range map[string]string{`a\`: "b", "a[:": "1]"} {
		c, err := ParseText(Pair(Dict, first, second, rse.Options{}).String())
		require.NoError(t, err)
		require.Equal(t, Pair(Dict, first+"/", second, rse.Options{}), c)
	}
}
