// Package supervise runs the command in a child process, so that a damaged
// file that crashes libhdf5 or makes it spin still ends in one plain message
// and exit status 1.
//
// On Linux, linking the package forks the program at start-up (see
// fork_linux.c), so only the command may import it.
package supervise

import (
	"os"
	"os/signal"
	"syscall"
)

const (
	debugVariable = "H5READ_DEBUG"
	// childVariable marks a re-executed child, and names its descriptors.
	childVariable = "H5READ_SUPERVISED"
	childFormat   = "%d,%d"
)

// fork describes a child that was forked at start-up. Where there is none, the
// program is executed again, which costs a second start-up.
type fork struct {
	pid             int // the child's in the parent, 0 in the child, -1 if there was no fork
	boardFD, lineFD int
}

// Main calls run in a child process and exits with its result.
// What run writes to stderr reaches the user; what anything else
// writes to descriptor 2 is dropped. Writes to a closed pipe return EPIPE.
//
// With H5READ_DEBUG=1, or if no child can be started, run is called in this
// process. Main never returns.
func Main(run func(stderr *os.File) int) {
	signal.Ignore(syscall.SIGPIPE)
	if startedIgnoringTerm() {
		signal.Ignore(syscall.SIGTERM)
	}
	early := earlyFork()
	if joinParent(early) {
		self.work(run)
	}
	signals := notifyOfEndings()
	if os.Getenv(debugVariable) != "1" {
		if child, err := startChild(early); err == nil {
			child.await(signals)
		}
	}
	go func() {
		sig := <-signals
		self.abandon()
		endBy(sig.(syscall.Signal))
	}()
	self.work(run)
}

// Abort ends the command with status 1 and no message, whatever it is doing.
func Abort() {
	self.abandon()
	self.exit(1)
}

// RemoveOnFailure has path removed if the command ends in any way other than
// status 0. It is safe concurrently, and may come before the file is made.
func RemoveOnFailure(path string) {
	self.mu.Lock()
	defer self.mu.Unlock()
	self.leftovers = append(self.leftovers, path)
	self.board.addLeftover(path)
}

// Descriptor returns the descriptor that stands for what the user knows as
// fd. They differ only for standard error.
func Descriptor(fd int) int {
	if fd == syscall.Stderr {
		return self.stderrFD
	}
	return fd
}

func removeAll(paths []string) {
	for _, path := range paths {
		_ = os.Remove(path) // most have been renamed or removed already
	}
}
