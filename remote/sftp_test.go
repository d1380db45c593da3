package remote_test

import (
	"io/fs"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/h5read/h5read/internal/origin/servertest"
	"github.com/h5read/h5read/remote"
)

func shell(t *testing.T, dir, script string) {
	t.Helper()
	command := exec.Command("sh", "-ec", script)
	command.Dir = dir
	out, err := command.CombinedOutput()
	require.NoError(t, err, "%s", out)
}

func startAgent(t *testing.T) {
	socket := t.TempDir() + "/s"
	agent := exec.CommandContext(t.Context(), "ssh-agent", "-D", "-a", socket)
	require.NoError(t, agent.Start())
	t.Cleanup(func() { _ = agent.Wait() })
	require.Eventually(t, func() bool {
		conn, err := net.Dial("unix", socket)
		return err == nil && conn.Close() == nil
	}, time.Minute, 5*time.Millisecond)
	t.Setenv("SSH_AUTH_SOCK", socket)
}

func TestSFTP(t *testing.T) {
	server, user, err := servertest.OpenSSH(served)
	require.NoError(t, err)
	defer server.Stop()
	keys := server.Folder
	// trusting returns the options for a host that is known by a key of the server's folder.
	trusting := func(t *testing.T, marker, address, key string) remote.Options {
		public, err := os.ReadFile(keys + "/" + key + ".pub")
		require.NoError(t, err)
		line := marker + " [" + strings.Replace(address, ":", "]:", 1) + " " + string(public)
		return remote.Options{Identity: keys + "/identity", KnownHosts: writeFile(t, t.TempDir()+"/known_hosts", line)}
	}
	connect := func(t *testing.T) (string, remote.Options, *servertest.Relay) {
		relay := startRelay(t, server.Address)
		return "sftp://" + user + "@" + relay.Address + served + "/bucket/", trusting(t, "", relay.Address, "host_ed25519"), relay
	}
	testServer(t, connect)

	host, usual := "sftp://"+user+"@"+server.Address, trusting(t, "", server.Address, "host_ecdsa")
	small := host + "/~/bucket/small.h5"
	t.Run("escapes", func(t *testing.T) {
		assert.EqualValues(t, 1, count(t, host+"/~/bucket/odd/a%20b.h5", usual))
		assert.EqualValues(t, 1, count(t, host+"/~/bucket/odd/a%20*", usual))
	})
	t.Run("files share a login, which ends with them", func(t *testing.T) {
		base, o, relay := connect(t)
		assert.EqualValues(t, 3*50, count(t, base+"many/00[0-4]*", o))
		assert.Less(t, relay.Connections.Load(), int64(10))
		require.Eventually(t, func() bool {
			stacks := make([]byte, 1<<20)
			all := string(stacks[:runtime.Stack(stacks, true)])
			return !strings.Contains(all, "pkg/sftp") && !strings.Contains(all, "crypto/ssh")
		}, 30*time.Second, time.Millisecond)
	})
	t.Run("an unreadable folder is not passed over", func(t *testing.T) {
		require.NoError(t, os.MkdirAll(served+"/shut", 0o755))
		require.NoError(t, os.Mkdir(served+"/shut/in", 0))
		err := failure(t, host+"/~/shut/**", usual)
		assert.ErrorIs(t, err, fs.ErrPermission)
		assert.ErrorContains(t, err, "shut/in")
	})
	t.Run("host keys", func(t *testing.T) {
		assert.EqualValues(t, 3, count(t, small, trusting(t, "@cert-authority", server.Address, "authority")))
		hashed := trusting(t, "", server.Address, "host_ed25519")
		shell(t, keys, "ssh-keygen -H -f "+hashed.KnownHosts)
		assert.EqualValues(t, 3, count(t, small, hashed))

		assert.Regexp(t, "host key .* has changed.*line 1 of", failure(t, small, trusting(t, "", server.Address, "identity")))
		assert.Regexp(t, "host key .* is not trusted", failure(t, small, trusting(t, "@cert-authority", server.Address, "identity")))
		assert.Regexp(t, "host key .* is unknown", failure(t, small, trusting(t, "", "127.0.0.1:1", "host_ed25519")))
		err := failure(t, small, remote.Options{Identity: usual.Identity})
		assert.Regexp(t, "host key .* is unknown.*/.ssh/known_hosts.*--known-hosts", err)
		assert.NotErrorIs(t, err, fs.ErrNotExist)
	})
	t.Run("keys", func(t *testing.T) {
		home := t.TempDir()
		t.Setenv("HOME", home)
		with := func(key string) remote.Options { return remote.Options{Identity: home + "/" + key} }
		shell(t, home, "mkdir .ssh; cp "+usual.KnownHosts+" .ssh; cp "+usual.Identity+" open; cp open locked\n"+
			"ssh-keygen -p -a 1 -N SECRET -f locked; ssh-keygen -N '' -t ecdsa -f other; echo SECRET >junk")
		assert.Regexp(t, "no key to offer.*--identity", failure(t, small, remote.Options{}))
		assert.Regexp(t, "accepts no key from .*other", failure(t, small, with("other")))
		assert.ErrorIs(t, failure(t, strings.Replace(small, user, "no-such-user", 1), with("open")), fs.ErrPermission)
		assert.Regexp(t, "has a passphrase.*ssh-add", failure(t, small, with("locked")))
		assert.ErrorContains(t, failure(t, small, with("junk")), "not a private key")
		assert.ErrorContains(t, failure(t, small, with("absent")), "--identity")

		shell(t, home, "cp other .ssh/id_ecdsa; cp open .ssh/id_ed25519")
		assert.EqualValues(t, 3, count(t, small, remote.Options{}))
		shell(t, home, "rm .ssh/id_*; ssh-keygen -s "+keys+"/authority -I me -n "+user+" other.pub")
		assert.EqualValues(t, 3, count(t, small, with("other")))

		startAgent(t)
		shell(t, home, "ssh-add open")
		assert.EqualValues(t, 3, count(t, small, remote.Options{}))
		assert.EqualValues(t, 3, count(t, small, with("locked")))
	})
}
