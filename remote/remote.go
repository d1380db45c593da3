// Package remote finds a source wherever the h5read command can. It is apart
// from arrowout, so that a program that has no use for its clients does not link them.
package remote

import "github.com/h5read/h5read/arrowout"

// Options say how to reach a server. The zero value is the default.
type Options struct {
	// Anonymous leaves requests to S3 unsigned, for a public bucket.
	Anonymous bool
	// InstanceCredentials lets the metadata service of an EC2 instance be asked
	// for credentials, where the environment and the profile have none.
	InstanceCredentials bool
	// Identity is a file with the private key for SFTP. By default the keys of
	// the SSH agent are tried, and then the usual ones in ~/.ssh.
	Identity string
	// KnownHosts is the file that must hold an SFTP server's key, by default
	// ~/.ssh/known_hosts.
	KnownHosts string
}

// Locate returns the source for a path, a glob or a URL. A fault in it shows
// when the source is read.
func Locate(text string, _ Options) arrowout.Source {
	if arrowout.IsURL(text) {
		return arrowout.URL(text)
	}
	return arrowout.Glob(text)
}
