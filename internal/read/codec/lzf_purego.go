//go:build !amd64 || purego

package codec

func expandLZFVector(_, _ []byte) (made, read int) { return 0, 0 }
