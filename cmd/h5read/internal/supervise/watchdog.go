package supervise

import (
	"fmt"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/h5read/h5read/h5"
)

const (
	watchInterval = 50 * time.Millisecond
	// An interval that used less CPU time is spent waiting. Such time is not
	// charged, or the watchdog's own work would add up during a long wait.
	idleCPU        = time.Millisecond
	bytesPerSecond = 2e6 // the slowest honest work
)

// What any call may use. Tests lower these.
var (
	baseCPU     = 5 * time.Second
	memorySlack = int64(1 << 30)
)

var callMemory atomic.Int64

// LimitCallMemory ends the command if resident memory grows by more than bytes
// plus 1 GiB within one libhdf5 call. 0 is no limit. It works on Linux only.
func LimitCallMemory(bytes int64) { callMemory.Store(bytes) }

// sample is the state of the process at one moment.
type sample struct {
	call     uint64
	credit   int64
	cpu      time.Duration
	resident int64
}

func takeSample() sample {
	var s sample
	if s.call, s.credit = h5.CurrentCall(); s.call == 0 {
		return s
	}
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on bad arguments
	s.cpu = time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	s.resident = residentBytes()
	if call, _ := h5.CurrentCall(); call != s.call {
		return sample{}
	}
	return s
}

// awaitRunaway returns, with the cause, when one libhdf5 call has used too much.
func awaitRunaway() string {
	var account callAccount
	for {
		time.Sleep(watchInterval)
		if cause := account.charge(takeSample(), callMemory.Load()); cause != "" {
			return cause
		}
	}
}

// callAccount adds up what the call in progress has used.
type callAccount struct {
	first, last sample
	cpu         time.Duration
}

// charge returns why the call must be stopped, or "".
func (a *callAccount) charge(now sample, memoryLimit int64) string {
	if now.call == 0 || now.call != a.first.call {
		*a = callAccount{first: now, last: now}
		return ""
	}
	if used := now.cpu - a.last.cpu; used >= idleCPU {
		a.cpu += used
	}
	a.last = now
	if a.cpu.Seconds() > baseCPU.Seconds()+float64(now.credit)/bytesPerSecond {
		return "libhdf5 is stuck in a loop; the file is probably damaged"
	}
	if grown := now.resident - a.first.resident; memoryLimit > 0 && grown-memorySlack > memoryLimit {
		return fmt.Sprintf("libhdf5 took %d MiB of memory in one step, over the limit of %d bytes; "+
			"the file is probably damaged, and if it is not, raise --max-memory", grown>>20, memoryLimit)
	}
	return ""
}
