package alloc

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

const hugePage = 2 << 20

// avoidFaults advises the kernel about a fresh buffer that is about to be filled.
// Page faults are a large part of a short scan, above all in a virtual machine.
func avoidFaults(b []byte) {
	advise(b, hugePage, unix.MADV_HUGEPAGE)
	// Its start may lie where the heap has ordinary pages already.
	advise(b[:min(len(b), hugePage)], uintptr(os.Getpagesize()), unix.MADV_POPULATE_WRITE)
}

// advise covers the whole pages that b touches. Advice may fail unheeded.
func advise(b []byte, page, advice uintptr) {
	first := uintptr(unsafe.Pointer(unsafe.SliceData(b)))
	from, to := first&^(page-1), (first+uintptr(len(b))+page-1)&^(page-1)
	_, _, _ = unix.Syscall(unix.SYS_MADVISE, from, to-from, advice)
}
