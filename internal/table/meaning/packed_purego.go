//go:build !amd64 || purego

package meaning

func clearEqualVector[T number]([]byte, []T, T) int { return 0 }

func scaleVector[T number]([]float64, []T, float64, float64) int { return 0 }
