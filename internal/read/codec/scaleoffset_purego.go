//go:build !amd64 || purego

package codec

func (*scaling) expandVector(_, _ []byte) int { return 0 }
