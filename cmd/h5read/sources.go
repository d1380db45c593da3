package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/cmd/h5read/internal/supervise"
	"github.com/h5read/h5read/h5"
	"github.com/h5read/h5read/remote"
)

const stdinName = "-"

// accessFlags say how sources are opened.
type accessFlags struct {
	h5.Options
	remote remote.Options
}

func (f *accessFlags) register(flags *pflag.FlagSet) {
	f.MaxMemory = h5.DefaultMaxMemory
	flags.BoolVar(&f.AllowExternal, "allow-external", false, "follow external links, raw storage and virtual sources to any folder")
	flags.Var(setter{"SIZE", func(text string) (err error) {
		f.MaxMemory, err = arrowout.ParseSize(text)
		return err
	}}, "max-memory", "most to hold whole: a run pair, a chunk, a row, standard input (default 4GiB)")
	flags.BoolVar(&f.SWMR, "swmr", false, "read a file that a SWMR writer has open")
	flags.BoolVar(&f.NoLock, "no-lock", false, "skip file locking")
	flags.BoolVar(&f.remote.Anonymous, "anonymous", false, "sign no request to S3, for a public bucket")
	flags.BoolVar(&f.remote.InstanceCredentials, "instance-credentials", false, "ask the instance's metadata service for S3 credentials")
	flags.StringVar(&f.remote.Identity, "identity", "", "the private key for SFTP, in `FILE` (default the SSH agent's and the usual ones)")
	flags.StringVar(&f.remote.KnownHosts, "known-hosts", "", "the `FILE` with SFTP servers' keys (default ~/.ssh/known_hosts)")
}

// isSource reports whether an argument after the first is a source.
func isSource(arg string) bool {
	if arg == stdinName || arrowout.IsURL(arg) || h5.IsHDF5(arg) {
		return true
	}
	info, err := os.Stat(arg)
	return err == nil && info.Mode()&fs.ModeNamedPipe != 0
}

// splitArguments returns the sources with globs expanded, and the places of
// the other arguments.
func (a *app) splitArguments(ctx context.Context, args []string) (sources []arrowout.Source, others []int, err error) {
	if len(args) == 0 {
		return nil, nil, usagef("no source is given; see h5read --help")
	}
	if a.access.remote.Anonymous && a.access.remote.InstanceCredentials {
		return nil, nil, usagef("--anonymous and --instance-credentials exclude each other")
	}
	supervise.LimitCallMemory(a.access.MaxMemory)
	for i, arg := range args {
		switch {
		case i > 0 && !isSource(arg):
			others = append(others, i)
		case arg == stdinName:
			if slices.Index(args, arg) < i {
				return nil, nil, usagef("standard input can be a source only once")
			}
			sources = append(sources, arrowout.Stream(arg, a.stdin))
		default:
			found, err := remote.Locate(arg, a.access.remote).Expand(ctx)
			if err != nil {
				return nil, nil, err
			}
			sources = append(sources, found...)
		}
	}
	return sources, others, a.refuseSource(sources)
}

// query returns a query of the sources, with no columns yet.
func (a *app) query(q arrowout.Query, sources []arrowout.Source) arrowout.Query {
	q.AllowExternal, q.MaxMemory, q.SWMR, q.NoLock = a.access.AllowExternal, a.access.MaxMemory, a.access.SWMR, a.access.NoLock
	q.Sources, q.Warn, q.Spell = sources, a.warn, asTyped
	return q
}

var hdf5Extension = regexp.MustCompile(`(?i)\.(h5|hdf5?|h5ad|nxs|nwb|mat|nc)$`)

// explainStrayFile adds to the error for a missing dataset that was meant as a source.
func explainStrayFile(err error) error {
	e, ok := errors.AsType[*h5.Error](err)
	if !ok || !errors.Is(err, h5.ErrNotFound) {
		return err
	}
	var why string
	switch info, statErr := os.Stat(e.Path); {
	case statErr == nil && info.Mode().IsRegular():
		why = "is a file, but not a readable HDF5 file"
		if f, err := h5.Open(e.Path, h5.Options{}); err == nil {
			_ = f.Close() // it has only just become one
		} else if cause := errors.Unwrap(err); cause != h5.ErrNotHDF5 {
			why = "is a file, but " + cause.Error()
		}
	case !hdf5Extension.MatchString(e.Path):
		return err
	case strings.ContainsAny(e.Path, "*?["):
		why = "is not the first argument, where a quoted glob belongs"
	default:
		why = "is not an existing file"
	}
	return fmt.Errorf("%w (%s %s, so it was taken for a dataset)", err, e.Path, why)
}
