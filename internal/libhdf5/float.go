package libhdf5

// LacksInfinity reports whether a float with an implied bit and these fields spends
// its highest exponent on numbers, as the Open Compute Project's FP8 E4M3, FP6 and
// FP4 do. The library has no way to say so, and takes those numbers for infinity and NaN.
func LacksInfinity(exponentBits, mantissaBits int, bias int64) bool {
	switch [2]int{exponentBits, mantissaBits} {
	case [2]int{4, 3}, [2]int{3, 2}, [2]int{2, 3}, [2]int{2, 1}:
		return bias == 1<<(exponentBits-1)-1
	}
	return false
}
