package outfile

import (
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"

	"golang.org/x/sys/unix"
)

const maxLinks = 40

// followLinks returns the path that a write to path would reach, which need
// not exist. It stops at the name of a descriptor.
func followLinks(path string) (string, error) {
	for range maxLinks {
		if _, ok := descriptorNamed(path); ok {
			return path, nil
		}
		next, err := os.Readlink(path)
		if err != nil {
			return path, nil // no link; opening reports any real trouble
		}
		if !filepath.IsAbs(next) {
			next = folderOf(path) + next
		}
		path = next
	}
	return "", syscall.ELOOP
}

// folderOf ends in a slash. It does not clean the path, since that changes
// the meaning of ".." after a symlink.
func folderOf(path string) string {
	if dir, _ := filepath.Split(path); dir != "" {
		return dir
	}
	return "./"
}

// descriptorNamed recognises the names of open descriptors. Even if one leads
// to a regular file, that file is the shell's: it may be open for appending.
func descriptorNamed(path string) (fd int, ok bool) {
	for _, dir := range []string{"/dev/fd/", "/proc/self/fd/"} {
		if number, found := strings.CutPrefix(filepath.Clean(path), dir); found {
			fd, err := strconv.Atoi(number)
			return fd, err == nil
		}
	}
	return 0, false
}

func duplicate(fd int, name string) (*os.File, error) {
	fd, err := unix.FcntlInt(uintptr(fd), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), name), nil
}
