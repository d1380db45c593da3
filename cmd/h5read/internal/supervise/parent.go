package supervise

import (
	"fmt"
	"os"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"
)

// child is the parent's view of the process that does the work.
type child struct {
	process *os.Process
	board   *board
	line    *os.File // a socket to the child's descriptor 2
}

// startChild takes over the child that was forked early, or else starts one.
func startChild(early fork) (*child, error) {
	if early.pid < 0 {
		return executeAgain()
	}
	process, _ := os.FindProcess(early.pid) // never fails on Unix
	shared, err := mapBoard(os.NewFile(uintptr(early.boardFD), "board"))
	if err != nil { // the work has begun, and must not be done twice
		report(os.Stderr, "", exhausted)
		os.Exit(1)
	}
	return &child{process: process, board: shared, line: os.NewFile(uintptr(early.lineFD), "line")}, nil
}

// executeAgain passes descriptors under whatever free numbers they got, since
// ProcAttr.Files would put them over inherited ones such as /dev/fd/3.
func executeAgain() (*child, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	shared, err := newBoard()
	if err != nil {
		return nil, err
	}
	boardFD, err := unix.Dup(int(shared.file.Fd())) // without close-on-exec
	if err != nil {
		return nil, err
	}
	defer func() { _ = unix.Close(boardFD) }()
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, err
	}
	defer func() { _ = unix.Close(ends[1]) }()
	syscall.CloseOnExec(ends[0])
	line := os.NewFile(uintptr(ends[0]), "line")

	_ = os.Setenv(childVariable, fmt.Sprintf(childFormat, boardFD, ends[1]))
	defer func() { _ = os.Unsetenv(childVariable) }()
	process, err := os.StartProcess(program, os.Args, &os.ProcAttr{Files: []*os.File{os.Stdin, os.Stdout, os.Stderr}})
	if err != nil {
		return nil, err
	}
	return &child{process: process, board: shared, line: line}, nil
}

// await ends this process in the way that the child's end calls for.
func (c *child) await(signals <-chan os.Signal) {
	var (
		outOfMemory bool
		end         syscall.WaitStatus
		gone        = make(chan struct{})
	)
	go func() {
		defer close(gone)
		outOfMemory = mentionsMemory(c.line)
		if state, err := c.process.Wait(); err == nil {
			end = state.Sys().(syscall.WaitStatus)
		}
	}()
	select {
	case sig := <-signals:
		_ = c.process.Kill()
		<-gone
		removeAll(c.board.leftovers())
		endBy(sig.(syscall.Signal))
	case <-gone:
	}
	if status, finished := c.board.status(); finished {
		os.Exit(status)
	}
	removeAll(c.board.leftovers())
	if len(signals) > 0 {
		endBy((<-signals).(syscall.Signal))
	}
	if end.Signaled() && slices.Contains(endings, end.Signal()) {
		endBy(end.Signal()) // a signal to the group may reach the child first
	}
	cause := crashed
	if outOfMemory {
		cause = exhausted
	} else if end.Signaled() && end.Signal() == syscall.SIGKILL {
		cause = killed
	}
	report(os.Stderr, c.board.subject(), cause)
	os.Exit(1)
}
