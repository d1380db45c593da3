package sftp

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/agent"

	"github.com/h5read/h5read/internal/origin/transport"
)

var usualKeys = []string{"id_rsa", "id_ecdsa", "id_ed25519"}

// login is the means of one attempt to log in.
type login struct {
	config *ssh.ClientConfig
	agent  net.Conn // nil if there is none
	keys   []ssh.Signer
	// offered says where the keys are from, and unusable why others are left out.
	offered, unusable []string
}

// inDotSSH returns the path of one of the user's SSH files.
func inDotSSH(name string) string {
	home, _ := os.UserHomeDir()
	if home == "" {
		home = "~" // names no folder, but reads well in the error
	}
	return filepath.Join(home, ".ssh", name)
}

func newLogin(a account) (*login, error) {
	l := &login{config: &ssh.ClientConfig{User: a.user}}
	if err := trustKnownHosts(l.config, a); err != nil {
		return nil, err
	}
	if a.options.Identity != "" {
		if err := l.addFile(a.options.Identity); err != nil {
			l.close()
			return nil, errors.New("the key for --identity cannot be used: " + err.Error())
		}
	} else {
		l.addUsual()
	}
	l.config.Auth = []ssh.AuthMethod{ssh.PublicKeys(l.keys...)}
	return l, nil
}

func (l *login) close() {
	if l.agent != nil {
		_ = l.agent.Close()
	}
}

// agentKeys returns none if no agent is running.
func (l *login) agentKeys() []ssh.Signer {
	var err error
	if l.agent, err = net.Dial("unix", os.Getenv("SSH_AUTH_SOCK")); err != nil {
		return nil
	}
	// Unlike a signature, a list waits for no touch of a token.
	_ = l.agent.SetDeadline(time.Now().Add(transport.Stall))
	keys, _ := agent.NewClient(l.agent).Signers()
	_ = l.agent.SetDeadline(time.Time{})
	return keys
}

func (l *login) addUsual() {
	if l.keys = l.agentKeys(); len(l.keys) > 0 {
		l.offered = append(l.offered, "the SSH agent")
	}
	for _, name := range usualKeys {
		if err := l.addFile(inDotSSH(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			l.unusable = append(l.unusable, err.Error())
		}
	}
}

// addFile adds a key, and the certificate beside it. For a locked key the
// agent stands in, if it has it.
func (l *login) addFile(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	key, err := ssh.ParsePrivateKey(text)
	if locked, ok := errors.AsType[*ssh.PassphraseMissingError](err); ok {
		held := l.keys
		if l.agent == nil {
			held = l.agentKeys()
		}
		at := indexOfKey(held, cmp.Or(locked.PublicKey, readPublicKey(path+".pub")))
		if at < 0 {
			return fmt.Errorf("%s has a passphrase; give it to the SSH agent with ssh-add", path)
		}
		key = held[at]
	} else if err != nil {
		return fmt.Errorf("%s is not a private key in a known format", path)
	}
	if certificate, ok := readPublicKey(path + "-cert.pub").(*ssh.Certificate); ok {
		if certified, err := ssh.NewCertSigner(certificate, key); err == nil {
			l.add(certified)
		}
	}
	l.add(key)
	l.offered = append(l.offered, path)
	return nil
}

// add offers a key once, since servers allow few tries.
func (l *login) add(key ssh.Signer) {
	if indexOfKey(l.keys, key.PublicKey()) < 0 {
		l.keys = append(l.keys, key)
	}
}

func indexOfKey(keys []ssh.Signer, key ssh.PublicKey) int {
	return slices.IndexFunc(keys, func(k ssh.Signer) bool { return key != nil && bytes.Equal(k.PublicKey().Marshal(), key.Marshal()) })
}

// readPublicKey returns nil if there is none.
func readPublicKey(path string) ssh.PublicKey {
	text, _ := os.ReadFile(path)
	key, _, _, _, _ := ssh.ParseAuthorizedKey(text)
	return key
}

// explain marks as refusals the failures of a handshake that are not the connection's.
func (l *login) explain(err error) error {
	if r, ok := errors.AsType[refusal](err); ok {
		return r
	}
	if _, ok := errors.AsType[*ssh.AlgorithmNegotiationError](err); ok {
		return refusal{err}
	}
	// The package has no types for these.
	if text := strings.ToLower(err.Error()); !strings.Contains(text, "unable to authenticate") &&
		!strings.Contains(text, "authentication failures") && !strings.Contains(text, "agent:") {
		return err
	}
	cause := "there is no key to offer"
	if len(l.offered) > 0 {
		cause = "it accepts no key from " + strings.Join(l.offered, " or ")
	}
	causes := strings.Join(append([]string{cause}, l.unusable...), ", and ")
	return refusal{transport.Because(fs.ErrPermission, fmt.Sprintf(
		"the server denies %q the login (authentication failed): %s; check the user, or name a key with --identity", l.config.User, causes))}
}
