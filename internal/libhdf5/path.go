package libhdf5

import "strings"

// PathNames returns the links that a path follows from the root.
func PathNames(path string) (names []string) {
	for name := range strings.SplitSeq(path, "/") {
		if name != "" && name != "." {
			names = append(names, name)
		}
	}
	return names
}

// AbsolutePath returns the one spelling of a path.
func AbsolutePath(path string) string {
	if !strings.HasPrefix(path, "/") {
		path = "/" + path
	}
	if !strings.HasSuffix(path, "/") && !strings.Contains(path, "//") && !strings.Contains(path, "/.") {
		return path
	}
	return "/" + strings.Join(PathNames(path), "/")
}
