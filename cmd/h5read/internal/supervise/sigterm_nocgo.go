//go:build !cgo

package supervise

func startedIgnoringTerm() bool { return false }
