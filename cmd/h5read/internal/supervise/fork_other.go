//go:build !linux || !cgo

package supervise

// macOS's system libraries do not survive a fork without an exec.
func earlyFork() fork { return fork{pid: -1} }
