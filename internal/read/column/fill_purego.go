//go:build !amd64 || purego

package column

func fillVector(_, _ []byte, _ int, _ []int64, _ int64) int { return 0 }

func countUpVector([]int32, int32, int32) int { return 0 }
