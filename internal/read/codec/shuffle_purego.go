//go:build !amd64 || purego

package codec

func interleaveVector(_, _ []byte, _, _ int) int { return 0 }

func transposeVector([]byte) int { return 0 }
