package transport

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestIsURI(t *testing.T) {
	for _, name := range []string{"http://h/f", "HTTPS://h", "Data:,", "DATA+blob:"} {
		assert.True(t, IsURI(name), name)
	}
	for _, name := range []string{"", "-", "data", "data/a:b", "http:/h", "./data:,x", "s3://b/k"} {
		assert.False(t, IsURI(name), name)
	}
}

func TestInlineContent(t *testing.T) {
	for uri, want := range map[string]string{
		"data:,":                                 "",
		"data:,a%20b+c,%89#?":                    "a b+c,\x89#?",
		"data:base64,aGk=":                       "aGk=",
		"DATA:application/x-hdf5;v=1;BASE64,aGk": "hi",
		"data:;base64,aG\r\n k%3D":               "hi",
		"data:;base64,+/+/":                      "\xfb\xff\xbf",
		"data:;base64,-_-_":                      "\xfb\xff\xbf",
		`data+blob:\x89HDF\x0d\x0A`:              "\x89HDF\r\n",
		`data+blob:\\x41\\\x41`:                  `\x41\A`,
		`data+blob:\n\xZZ\x+1\X41%41,\x4`:        `\n\xZZ\x+1\X41%41,\x4`,
		`data+blob:é\`:                           `é\`,
	} {
		data, err := OpenURI(t.Context(), uri, Options{})
		require.NoError(t, err, uri)
		requireContent(t, data, []byte(want))
	}
}

func TestInlineRefusals(t *testing.T) {
	for uri, want := range map[string]string{
		"data:abc":              "no comma",
		"data:,%4":              `"%4"`,
		"data:;base64,a":        "base64",
		"data:;base64,aG!k":     "byte 2",
		"data:;base64,aGk=aGk=": "base64",
		"file.h5":               "only http and https URLs",
	} {
		_, err := OpenURI(t.Context(), uri, Options{})
		assert.ErrorContains(t, err, want, uri)
	}
	_, err := OpenURI(t.Context(), "data:,abcd", Options{MaxMemory: 3})
	assert.ErrorIs(t, err, ErrTooLarge)
	_, err = OpenURI(t.Context(), "data:,abcd", Options{MaxMemory: 4})
	assert.NoError(t, err)
}

var blobEscape = regexp.MustCompile(`\\\\|\\x[0-9a-fA-F]{2}`)

func FuzzInline(f *testing.F) {
	for _, seed := range []string{"", ";base64,aGk=", ",%41", `\\\x41\x4`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if content, err := parseInline("data:" + text); err == nil {
			require.Less(t, len(content), len(text))
		}
		var percent, escaped strings.Builder
		for _, b := range []byte(text) {
			fmt.Fprintf(&percent, "%%%02X", b)
			fmt.Fprintf(&escaped, `\x%02x`, b)
		}
		unescaped := blobEscape.ReplaceAllStringFunc(text, func(escape string) string {
			if escape == `\\` {
				return `\`
			}
			b, _ := hex.DecodeString(escape[2:])
			return string(b)
		})
		for uri, want := range map[string]string{
			"data:;base64," + base64.StdEncoding.EncodeToString([]byte(text)): text,
			"data:," + percent.String():                                       text,
			"data+blob:" + escaped.String():                                   text,
			"data+blob:" + text:                                               unescaped,
		} {
			got, err := parseInline(uri)
			require.NoError(t, err)
			require.Equal(t, want, string(got))
		}
	})
}
