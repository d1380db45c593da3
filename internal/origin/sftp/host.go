// Package sftp reads files from SSH servers.
package sftp

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"net"
	"net/url"
	"os"
	"os/user"
	"strings"

	"github.com/pkg/sftp"

	"github.com/h5read/h5read/internal/origin/transport"
)

// Options are those of the public remote.Options.
type Options struct{ Identity, KnownHosts string }

// Host is the way to an account on a server. It is safe for concurrent use.
type Host struct {
	account account
	last    *line // guarded by lines
}

type account struct {
	user, address string
	options       Options
}

// NewHost takes [user@]host[:port], and contacts nothing.
func NewHost(authority string, o Options) (*Host, error) {
	at := strings.LastIndexByte(authority, '@')
	name := authority[:max(at, 0)]
	if strings.Contains(name, ":") {
		return nil, errors.New("an SFTP URL holds no password, which others could see; use the SSH agent, or a key with --identity")
	}
	u, err := url.Parse("sftp://" + authority[at+1:])
	if err != nil || u.Hostname() == "" || u.Host != authority[at+1:] {
		return nil, errors.New("malformed URL: it must be sftp://[user@]host[:port]/path")
	}
	if name == "" {
		name = os.Getenv("USER")
		if me, err := user.Current(); err == nil {
			name = me.Username
		}
	}
	address := net.JoinHostPort(strings.ToLower(u.Hostname()), cmp.Or(u.Port(), "22"))
	return &Host{account: account{unescaped(name), address, o}}, nil
}

func unescaped(s string) string {
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

// onServer returns a URL's path as the server takes it, for which a relative
// one starts at the home folder.
func onServer(path string) string {
	if rest, ok := strings.CutPrefix(path, "~/"); ok {
		return "./" + rest
	}
	return "/" + path
}

// Match returns the paths that a pattern names.
func (h *Host) Match(ctx context.Context, pattern string) ([]string, error) {
	t := tree{ctx, h.join()}
	defer t.line.leave()
	paths, err := transport.Match(t, pattern)
	if plain := unescaped(pattern); errors.Is(err, transport.ErrNoMatch) && plain != pattern {
		return transport.Match(t, plain)
	}
	return paths, err
}

// tree is a host's folders, for one glob.
type tree struct {
	ctx  context.Context
	line *line
}

func inquire[T any](t tree, question func(*sftp.Client, string) (T, error), path string) (answer T, err error) {
	err = transport.Retry(t.ctx, func() error {
		c, err := t.line.connect(t.ctx)
		if err == nil {
			answer, err = ask(t.ctx, c, func() (T, error) { return question(c.client, onServer(path)) })
		}
		return err
	})
	return answer, err
}

// unlessAbsent drops the server's word that nothing is at a path, and adds the
// path to its other refusals.
func unlessAbsent(path string, err error) error {
	if errors.Is(err, fs.ErrPermission) {
		return &fs.PathError{Op: "looking at", Path: onServer(path), Err: err}
	}
	return transport.UnlessAbsent(err)
}

func (t tree) List(dir, _ string, _ bool) ([]transport.Entry, error) {
	found, err := inquire(t, (*sftp.Client).ReadDir, dir)
	entries := make([]transport.Entry, len(found))
	for i, info := range found {
		entries[i] = transport.Entry{Name: info.Name(), Type: info.Mode().Type()}
	}
	return entries, unlessAbsent(dir, err)
}

func (t tree) Exists(path string) (bool, error) {
	_, err := inquire(t, (*sftp.Client).Lstat, path)
	if err != nil && isAnswer(err) {
		return false, nil // some servers refuse to look for a name with wildcards
	}
	return err == nil, err
}

func (t tree) IsFile(path string) (bool, error) {
	info, err := inquire(t, (*sftp.Client).Stat, path)
	return err == nil && info.Mode().IsRegular(), unlessAbsent(path, err)
}
