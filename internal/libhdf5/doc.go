// Package libhdf5 is what the binding shares about that library, with no C.
//
// Paths are read as it reads them: empty names and "." are passed over, and ".."
// is a name like any other.
//
// Its calls are tracked, so that a supervisor can blame a crash on a file and
// tell a spin from honest work. Only the holder of the binding's lock calls
// BeginCall, CreditCall and EndCall.
package libhdf5
