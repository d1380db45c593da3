package libhdf5

import "sync/atomic"

var (
	onSubject atomic.Pointer[func(string)]
	subject   string
	calls     uint64
	current   atomic.Uint64
	credit    atomic.Int64
)

// OnSubject has report called with a file's name whenever libhdf5 turns to
// another file.
func OnSubject(report func(name string)) { onSubject.Store(&report) }

// CurrentCall returns the number of the call in progress, or 0, and the bytes
// that the call has had good reason to process.
func CurrentCall() (id uint64, bytes int64) { return current.Load(), credit.Load() }

// BeginCall marks the start of a call on the named file.
func BeginCall(name string) {
	if report := onSubject.Load(); report != nil && name != subject {
		subject = name
		(*report)(name)
	}
	calls++
	credit.Store(0)
	current.Store(calls)
}

// CreditCall adds to the bytes that the current call has reason to process.
func CreditCall(bytes int64) { credit.Add(bytes) }

// EndCall marks the end of the call.
func EndCall() { current.Store(0) }
