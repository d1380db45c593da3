//go:build !linux

package supervise

import "os"

func anonymousFile() (*os.File, error) { return unlinkedTempFile() }

func residentBytes() int64 { return 0 }
