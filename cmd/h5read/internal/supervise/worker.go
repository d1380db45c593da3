package supervise

import (
	"fmt"
	"io"
	"os"
	"sync"
	"syscall"

	"golang.org/x/sys/unix"

	"github.com/h5read/h5read/h5"
)

// worker is the state of the process that calls run.
type worker struct {
	stderr   *os.File
	stderrFD int

	mu        sync.Mutex // held for good by whichever goroutine ends the process
	board     *board
	leftovers []string
}

var self = worker{stderr: os.Stderr, stderrFD: syscall.Stderr, board: &board{page: make([]byte, pageSize)}}

// joinParent reports whether this process is the child, and if so sets it up.
func joinParent(early fork) bool {
	boardFD, lineFD := early.boardFD, early.lineFD
	if early.pid != 0 {
		if _, err := fmt.Sscanf(os.Getenv(childVariable), childFormat, &boardFD, &lineFD); err != nil {
			return false
		}
		_ = os.Unsetenv(childVariable)
	}
	if _, err := unix.GetsockoptInt(lineFD, unix.SOL_SOCKET, unix.SO_TYPE); err != nil {
		return false // the variable is not our parent's
	}
	syscall.CloseOnExec(boardFD)
	syscall.CloseOnExec(lineFD)
	shared, err := mapBoard(os.NewFile(uintptr(boardFD), "board"))
	if err != nil {
		os.Exit(1) // the parent reports it
	}
	self.board = shared
	shared.page[joinedAt] = 1
	if fd, err := unix.FcntlInt(uintptr(syscall.Stderr), unix.F_DUPFD_CLOEXEC, 0); err == nil {
		self.stderr, self.stderrFD = os.NewFile(uintptr(fd), os.Stderr.Name()), fd
		_ = unix.Dup2(lineFD, syscall.Stderr)
	}
	go func() {
		// The parent sends nothing: the line closes when it dies.
		_, _ = io.Copy(io.Discard, os.NewFile(uintptr(lineFD), "line"))
		self.abandon()
		os.Exit(1)
	}()
	return true
}

// work calls run under the watchdog, and exits.
func (w *worker) work(run func(stderr *os.File) int) {
	h5.OnFileChange(func(name string) {
		w.mu.Lock()
		w.board.setSubject(name)
		w.mu.Unlock()
	})
	go func() {
		cause := awaitRunaway()
		w.abandon()
		report(w.stderr, w.board.subject(), cause)
		w.exit(1)
	}()
	status := run(w.stderr)
	if status == 0 {
		w.mu.Lock()
	} else {
		w.abandon()
	}
	w.exit(status)
}

// abandon removes the registered files. The caller must end the process.
func (w *worker) abandon() {
	w.mu.Lock()
	removeAll(w.leftovers)
}

func (w *worker) exit(status int) {
	w.board.setStatus(status)
	os.Exit(status)
}
