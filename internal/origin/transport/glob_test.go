package transport

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestExpand(t *testing.T) {
	root := t.TempDir()
	t.Chdir(root)
	for _, path := range strings.Fields(`a.h5 b.h5 b.h5.h5read-index ._a.h5 [ab].h5
		r/x.h5 r/deep/y.h5 r/.git/z.h5 dir.h5/n.txt s[1]/w.h5`) {
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, nil, 0o600))
	}
	for link, target := range map[string]string{
		"r/up": "..", "r/up2": "..", "link": "r/deep", "c.h5": "a.h5", "gone.h5": "nowhere", "loop.h5": "loop.h5",
	} {
		require.NoError(t, os.Symlink(target, link))
	}
	for pattern, want := range map[string]string{
		"missing.h5":     "missing.h5",
		"[ab].h5":        "[ab].h5",
		`\[ab\].h?`:      "[ab].h5",
		"*":              "[ab].h5 a.h5 b.h5 c.h5",
		".*":             "._a.h5",
		"./{b,a}.h5":     "./a.h5 ./b.h5",
		"*/*.h5":         "link/y.h5 r/x.h5 s[1]/w.h5",
		"**/[a-z].h5":    "a.h5 b.h5 c.h5 r/deep/y.h5 r/x.h5 s[1]/w.h5",
		"r/**":           "r/deep/y.h5 r/x.h5",
		"**/**/y.h5":     "r/deep/y.h5",
		"s[1]/*.h5":      "s[1]/w.h5",
		"link/../*.h5":   "link/../x.h5",
		root + "/r/?.h5": root + "/r/x.h5",
	} {
		got, err := Expand(pattern)
		require.NoError(t, err, pattern)
		assert.Equal(t, strings.Fields(want), got, pattern)
	}
	for _, pattern := range []string{"*.nxs", "no/**/*.h5", "a.h5/*", "[", "*/", "dir.*"} {
		_, err := Expand(pattern)
		assert.ErrorIs(t, err, fs.ErrNotExist, pattern)
		assert.ErrorContains(t, err, pattern)
	}
}
