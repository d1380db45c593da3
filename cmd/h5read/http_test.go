package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/origin/servertest"
)

type relay struct{ *servertest.Relay }

// startRelay cuts every connection once the bytes that came back pass a budget.
func startRelay(t *testing.T, server *servertest.Server, budget int64) relay {
	r, err := servertest.NewRelay(server.Address, 0)
	require.NoError(t, err)
	t.Cleanup(r.Stop)
	r.Budget.Store(budget)
	return relay{r}
}

func (r relay) url(path string) string {
	return "http://user:secret@" + r.Address + path + "?signature=secret"
}

func TestHTTP(t *testing.T) {
	t.Parallel()
	const size = 64 << 20
	dir := t.TempDir()
	h5py(t, dir, `
for name, rows, chunks in [("contiguous", 2**23, None), ("chunked", 2**23, (2**14,)), ("small", 2**16, None)]:
    with h5py.File(f"{path}/{name}.h5", "w") as f:
        f.create_dataset("x", data=np.arange(rows), chunks=chunks)
`).succeeds(t)
	nginx, err := servertest.Nginx(dir)
	require.NoError(t, err)
	defer nginx.Stop()

	for _, path := range []string{"/contiguous.h5", "/chunked.h5"} {
		for _, way := range []string{"--hyperslab=false", "--hyperslab"} {
			r := startRelay(t, nginx, size)
			rows := h5read(t, r.url(path), "x", "--rows", "4000000:4000003", way).succeeds(t)
			assert.Equal(t, "x\n4000000\n4000001\n4000002\n", rows)
			assert.Less(t, r.Sent.Load(), int64(size/10), "%s %s", path, way)
		}
	}

	r := startRelay(t, nginx, 2*size)
	public := "http://" + r.Address
	assert.Equal(t, "x,filename\n8388607,"+public+"/chunked.h5\n",
		h5read(t, r.url("/chunked.h5"), "x", "--filename", "--where", "x >= 8388607").succeeds(t))
	assert.Regexp(t, "^"+public+"/small.h5\n", h5read(t, "ls", r.url("/small.h5"), "--format", "table").succeeds(t))

	whole := h5read(t, r.url("/whole/small.h5"), "x", "--rows", "65535:")
	assert.Equal(t, "x\n65535\n", whole.succeeds(t))
	assert.Regexp(t, "^h5read: warning: .*range.*\n$", whole.stderr.String())
	assert.NotContains(t, whole.stderr.String(), "secret")

	for path, cause := range map[string]string{"/forbidden/a.h5": "403", "/missing.h5": "404", "/chunked.h5": "connection"} {
		r := startRelay(t, nginx, 4<<20)
		target, untouched := oldTarget(t, "out.csv")
		message := h5read(t, r.url("/small.h5"), r.url(path), "x", "-o", target).fails(t)
		assert.Regexp(t, "^h5read: http://"+r.Address+path+": .*"+cause, message)
		assert.NotContains(t, message, "secret")
		untouched()
	}
}
