package h5_test

import (
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/h5"
)

// Each x holds one byte, and the names of neighbouring groups begin alike.
const trailFile = `
import sys, h5py, numpy
with h5py.File(sys.argv[1], 'w') as f:
    for i, group in enumerate(['', 'a', 'ab', 'a/b', 'a/bb', 'a/b/a', 'ab/a', 'a/..', 'a/.b', 'g/' * 300]):
        f[group + '/x'] = numpy.uint8([i])
    f['a/b/up'], f['ab/soft'], f['a/near'] = f['ab'], h5py.SoftLink('/a/b'), h5py.SoftLink('bb/x')
    f['ab/x'].attrs['units'] = 'm'
    ordered = f.create_group('ordered', track_order=True)
    for name in 'qwertyuiop':
        ordered.create_group(name)`

func TestAPathLeadsToTheSamePlaceWhateverCameBefore(t *testing.T) {
	name := filepath.Join(t.TempDir(), "trail.h5")
	output, err := exec.Command("/usr/bin/python3", "-c", trailFile, name).CombinedOutput()
	require.NoError(t, err, "%s", output)
	f, err := h5.Open(name, h5.Options{})
	require.NoError(t, err)
	defer func() { require.NoError(t, f.Close()) }()

	const missing = 255
	cases := []struct {
		path  string
		value byte
	}{
		{"x", 0}, {"a/x", 1}, {"/ab/x", 2}, {"a//b/./x/", 3}, {"a/bb/x", 4}, {"a/b/a/x", 5}, {"ab/a/x", 6},
		{"a/../x", 7}, {"a/.b/x", 8}, {strings.Repeat("g/", 300) + "x", 9},
		{"a/b/up/x", 2}, {"ab/soft/a/x", 5}, {"a/near", 4}, {"ab/soft/up/a/x", 6},
		{"b/x", missing}, {"a/x/x", missing}, {"a/b/bb/x", missing}, {"g/g/x", missing},
	}
	random, handles := rand.New(rand.NewPCG(1, 2)), h5.OpenHandles()
	for range 500 {
		c := cases[random.IntN(len(cases))]
		_, statErr := f.Stat(c.path)
		d, err := f.Dataset(c.path)
		if c.value == missing {
			require.ErrorIs(t, statErr, h5.ErrNotFound, c.path)
			require.ErrorIs(t, err, h5.ErrNotFound, c.path)
			continue
		}
		require.NoError(t, statErr)
		require.NoError(t, err)

		links, err := f.Links("ordered")
		require.NoError(t, err)
		require.Equal(t, []h5.Link{{Name: "q"}, {Name: "w"}, {Name: "e"}}, links[:3])
		links[0].Name = "the caller's to change"

		got := make([]byte, 1)
		require.NoError(t, d.Read(got, []int64{0}, []int64{1}))
		require.Equal(t, c.value, got[0], c.path)
		attributes, err := d.Attributes()
		require.NoError(t, err)
		require.Equal(t, c.value == 2, len(attributes) == 1, c.path)
		require.NoError(t, d.Close())
		// Leave the trail somewhere else.
		_, _ = f.Stat(cases[random.IntN(len(cases))].path)
	}
	require.Equal(t, handles, h5.OpenHandles())
}
