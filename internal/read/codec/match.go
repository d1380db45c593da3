package codec

import "fmt"

// shortCopy is the size of a copy that is cheaper than one of the exact length.
const shortCopy = 16

// copyLiterals puts the first length bytes of src at dst[at:], and may scribble
// after them.
func copyLiterals(dst []byte, at int, src []byte, length int) error {
	dst = dst[at:]
	switch {
	case length <= shortCopy && len(src) >= shortCopy && len(dst) >= shortCopy:
		*(*[shortCopy]byte)(dst) = [shortCopy]byte(src)
	case length > len(src):
		return errTruncated
	case length > len(dst):
		return errNoRoom
	default:
		copy(dst, src[:length])
	}
	return nil
}

// copyMatch repeats at dst[at:] the length bytes that start distance bytes
// earlier, and may scribble after them. A match may run into its own output.
func copyMatch(dst []byte, at, distance, length int) error {
	from := at - distance
	switch {
	case from < 0 || distance == 0:
		return fmt.Errorf("a match at byte %d reaches %d bytes back", at, distance)
	case length <= min(shortCopy, distance) && len(dst)-at >= shortCopy:
		*(*[shortCopy]byte)(dst[at:]) = [shortCopy]byte(dst[from:])
	case length > len(dst)-at:
		return errNoRoom
	default:
		for end := at + length; at < end; {
			at += copy(dst[at:end], dst[from:at])
		}
	}
	return nil
}
