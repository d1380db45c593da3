package transport

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestDisplay(t *testing.T) {
	for name, want := range map[string]string{
		"runs/a?b#c@d.h5":                  "runs/a?b#c@d.h5",
		"HTTPS://u:pw@host:8/a@b.h5?sig=1": "HTTPS://host:8/a@b.h5",
		"http://host/f?mail=a@b#part":      "http://host/f",
		"http://u:p@w@host/%zz#part":       "http://host/%zz",
		"http://u:p/w@host/f?sig=1":        "http://host/f",
		"http://u:p?w@host/f":              "http://...",
		"http://u:/pw@host/f":              "http://host/f",
		"http://u:12/w@host/f":             "http://u:12/w@host/f", // the host is u, and the rest a path
		"http://[::1/f?sig=1":              "http://[::1/f",
		"ftp://u:pw@host/f":                "ftp://host/f",
		"data:,short":                      "data:,short",
		"data:," + strings.Repeat("é", 99): "data:," + strings.Repeat("é", 34) + "...",
	} {
		assert.Equal(t, want, Display(name))
	}
}

func FuzzDisplay(f *testing.F) {
	f.Add("", "host", "/f", "a=")
	f.Add("/?#@", "[::1", "/%zz", "@")
	f.Fuzz(func(t *testing.T, password, host, path, query string) {
		const secret = "SECRET"
		if strings.Contains(password+host+path+query, secret) {
			return
		}
		require.LessOrEqual(t, len(Display("data:"+path)), 4*inlineShown+3)
		for _, name := range []string{
			"http://" + host + path + "?" + query + secret,
			"http://" + host + path + "#" + query + secret,
			"http://u:" + secret + password + "@" + host + path,
			"http://" + url.UserPassword("u", password+secret).String() + "@" + host + path,
		} {
			require.NotContains(t, Display(name), secret, "%q", name)
		}
	})
}
