package supervise

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// The causes of a child's death.
const (
	crashed   = "reading crashed; the file is probably damaged"
	exhausted = "ran out of memory; try fewer --threads or a lower --max-memory, unless the file is damaged"
	killed    = "reading was killed, probably because the system ran out of memory; try fewer --threads or a lower --max-memory"
)

// Report writes why the work was cut short. place is empty, or the file's name
// and a colon. It may be replaced before Main is called.
var Report = func(stderr io.Writer, place, cause string) {
	_, _ = fmt.Fprintf(stderr, "h5read: %s%s\n", place, cause)
}

func report(stderr io.Writer, subject, cause string) {
	if subject != "" {
		subject = escapeControls(subject) + ": "
	} else if cause == crashed {
		cause = "crashed before reading any file; " + debugVariable + "=1 shows the details"
	}
	Report(stderr, subject, cause)
}

func escapeControls(text string) string {
	var escaped strings.Builder
	for _, r := range text {
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			escaped.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			escaped.WriteRune(r)
		}
	}
	return escaped.String()
}

// mentionsMemory reads a child's descriptor 2 to its end, and reports whether
// a lack of memory was mentioned there.
func mentionsMemory(r io.Reader) bool {
	const overlap = 64 // longer than any phrase
	var window []byte
	found := false
	piece := make([]byte, 4096)
	for {
		n, err := r.Read(piece)
		if n > 0 && !found {
			window = append(window[max(len(window)-overlap, 0):], bytes.ToLower(piece[:n])...)
			found = memoryPhrases.Match(window)
		}
		if err != nil {
			return found
		}
	}
}

// Threads fail to start when there is no address space left for their stacks.
var memoryPhrases = regexp.MustCompile(`out of memory|cannot allocate memory|pthread_create failed`)
