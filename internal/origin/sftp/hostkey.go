package sftp

import (
	"cmp"
	"crypto/ed25519"
	"errors"
	"fmt"
	"net"
	"os"
	"slices"
	"strings"

	"golang.org/x/crypto/ssh"
	"golang.org/x/crypto/ssh/knownhosts"
)

const unknownAdvice = "log in once with ssh to check and store its key, or name another file with --known-hosts"

// trustKnownHosts makes config accept only the keys that are stored for a host.
// A host that has none is refused before it is contacted.
func trustKnownHosts(config *ssh.ClientConfig, a account) error {
	path, host := cmp.Or(a.options.KnownHosts, inDotSSH("known_hosts")), knownhosts.Normalize(a.address)
	text, err := os.ReadFile(path)
	var check ssh.HostKeyCallback
	if err == nil {
		check, err = knownhosts.New(path)
	}
	if err != nil { // not wrapped: it is not the source that is missing
		return fmt.Errorf("the host key of %s is unknown, since the known hosts cannot be read: %v; %s", host, err, unknownAdvice)
	}
	// The refusal of a key that no host has lists the stored ones.
	noKey, _ := ssh.NewPublicKey(make(ed25519.PublicKey, ed25519.PublicKeySize))
	stored, ok := errors.AsType[*knownhosts.KeyError](check(a.address, &net.TCPAddr{}, noKey))
	if !ok || len(stored.Want) == 0 {
		return fmt.Errorf("the host key of %s is unknown: the host is not in %s; %s", host, path, unknownAdvice)
	}
	config.HostKeyAlgorithms = algorithmsFor(stored.Want, strings.Split(string(text), "\n"))
	config.HostKeyCallback = func(address string, from net.Addr, key ssh.PublicKey) error {
		err := check(address, from, key)
		if err == nil {
			return nil
		}
		shown := key.Type() + " " + ssh.FingerprintSHA256(key)
		if _, ok := errors.AsType[*knownhosts.KeyError](err); ok {
			return refusal{fmt.Errorf("the host key of %s has changed: it is %s, which does not match line %d of %s; "+
				"someone may be intercepting the connection, so ask the host's administrator", host, shown, stored.Want[0].Line, path)}
		}
		return refusal{fmt.Errorf("the host key of %s, %s, is not trusted by %s: %w", host, shown, path, err)}
	}
	return nil
}

// algorithmsFor puts first those that the stored keys can check. A server has
// several keys, and another kind than the stored one would look like a change.
func algorithmsFor(stored []knownhosts.KnownKey, lines []string) []string {
	var checked, others []string
	for _, algorithm := range append(ssh.SupportedAlgorithms().HostKeys, ssh.KeyAlgoRSA) {
		if slices.ContainsFunc(stored, func(k knownhosts.KnownKey) bool {
			if k.Line <= len(lines) && strings.HasPrefix(strings.TrimSpace(lines[k.Line-1]), "@cert-authority") {
				return strings.Contains(algorithm, "-cert-")
			}
			return algorithm == k.Key.Type() || k.Key.Type() == ssh.KeyAlgoRSA && (algorithm == ssh.KeyAlgoRSASHA256 || algorithm == ssh.KeyAlgoRSASHA512)
		}) {
			checked = append(checked, algorithm)
		} else if !strings.Contains(algorithm, "-cert-") {
			others = append(others, algorithm)
		}
	}
	return append(checked, others...)
}
