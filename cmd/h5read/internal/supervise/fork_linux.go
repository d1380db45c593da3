package supervise

// #include "fork_linux.h"
import "C"

// earlyFork returns what fork_linux.c did before the runtime started.
func earlyFork() fork {
	f := C.supervise_early_fork()
	return fork{pid: int(f.pid), boardFD: int(f.board), lineFD: int(f.line)}
}
