//go:build !linux

package alloc

func avoidFaults([]byte) {}
