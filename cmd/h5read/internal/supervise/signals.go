package supervise

import (
	"os"
	"os/signal"
	"syscall"
	"time"
)

// endings are the signals by which a user stops the command.
var endings = []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT}

// notifyOfEndings leaves ignored signals ignored, for the child too.
func notifyOfEndings() <-chan os.Signal {
	signals := make(chan os.Signal, 1)
	for _, sig := range endings {
		if !signal.Ignored(sig) {
			signal.Notify(signals, sig)
		}
	}
	return signals
}

// endBy dies of sig, which is how a shell knows to stop a loop. It exits with
// the shell's number for sig where that cannot be: Go answers SIGQUIT with a
// stack dump, and a container's first process is immune to its own signals.
func endBy(sig syscall.Signal) {
	if pid := os.Getpid(); pid != 1 && sig != syscall.SIGQUIT {
		signal.Reset(sig)
		_ = syscall.Kill(pid, sig)
		time.Sleep(time.Second)
	}
	os.Exit(128 + int(sig))
}
