package transport

import (
	"fmt"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Without a master process, nginx does not switch to a user who cannot read the folder.
const nginxConfig = `daemon off; master_process off; pid nginx.pid; error_log stderr crit;
events {}
http {
	log_format sent '$request_method $connection $body_bytes_sent';
	access_log access.log sent;
	client_body_temp_path tmp; proxy_temp_path tmp; fastcgi_temp_path tmp; uwsgi_temp_path tmp; scgi_temp_path tmp;
	gzip on; gzip_types *;
	server {
		listen %s;
		root .;
		location = /moved { return 302 /big.h5; }
		location = /forbidden { return 403; }
		location /whole/ { alias ./; max_ranges 0; }
	}
}`

func unusedAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	return listener.Addr().String()
}

// startNginx serves dir, and returns its URL.
func startNginx(t *testing.T, dir string) string {
	program, err := exec.LookPath("nginx")
	if err != nil {
		program = "/usr/sbin/nginx"
	}
	address := unusedAddress(t)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), fmt.Appendf(nil, nginxConfig, address), 0o600))
	nginx := exec.CommandContext(t.Context(), program, "-p", dir, "-c", "nginx.conf", "-e", "stderr")
	nginx.Stderr = os.Stderr
	require.NoError(t, nginx.Start(), "install the nginx package")
	t.Cleanup(func() { _ = nginx.Wait() })
	require.Eventually(t, func() bool {
		conn, err := net.Dial("tcp", address)
		return err == nil && conn.Close() == nil
	}, time.Minute, 5*time.Millisecond)
	return "http://" + address
}

func TestNginx(t *testing.T) {
	dir, big := t.TempDir(), noise(64<<20)
	write := func(name string, content []byte) {
		require.NoError(t, os.WriteFile(filepath.Join(dir, name), content, 0o600))
	}
	write("big.h5", big)
	base := startNginx(t, dir)

	t.Run("a few rows cost a few blocks on one connection", func(t *testing.T) {
		data, _ := mustOpen(t, base+"/big.h5")
		for offset := 0; offset < 4000; offset += 40 {
			requireRange(t, data, big, offset, 40)
		}
		requireRange(t, data, big, 32<<20, 24)
		requireRange(t, data, big, 1001, 100_000)

		var log []string
		require.Eventually(t, func() bool {
			text, _ := os.ReadFile(filepath.Join(dir, "access.log"))
			log = strings.Fields(string(text))
			return len(log) >= 9
		}, time.Minute, time.Millisecond)
		connection := log[1]
		require.Equal(t, []string{"GET", connection, "65536", "GET", connection, "65536", "GET", connection, "100000"}, log)
	})
	t.Run("all of a file behind a redirect", func(t *testing.T) {
		data, warnings := mustOpen(t, base+"/moved")
		requireContent(t, data, big)
		require.Empty(t, *warnings)
	})
	t.Run("small files", func(t *testing.T) {
		for _, size := range []int{0, 1, BlockSize - 1, BlockSize, BlockSize + 1} {
			write("small.h5", big[:size])
			data, warnings := mustOpen(t, base+"/small.h5")
			requireContent(t, data, big[:size])
			require.Empty(t, *warnings)
		}
	})
	t.Run("ranges turned off", func(t *testing.T) {
		write("one.h5", big[:1<<20])
		data, warnings := mustOpen(t, base+"/whole/one.h5")
		requireContent(t, data, big[:1<<20])
		require.Len(t, *warnings, 1)
	})
	t.Run("a file replaced by one of the same size", func(t *testing.T) {
		write("live.h5", big[:1<<20])
		data, _ := mustOpen(t, base+"/live.h5")
		require.NoError(t, os.Chtimes(filepath.Join(dir, "live.h5"), time.Time{}, time.Unix(1e9, 0)))
		_, err := readAll(data)
		require.ErrorIs(t, err, ErrChanged)
	})
	t.Run("refusals", func(t *testing.T) {
		_, err := OpenURI(t.Context(), base+"/missing.h5", Options{})
		require.ErrorIs(t, err, fs.ErrNotExist)
		_, err = OpenURI(t.Context(), base+"/forbidden", Options{})
		require.ErrorIs(t, err, fs.ErrPermission)
	})
}
