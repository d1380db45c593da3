package inventory

import (
	"bufio"
	"io"
	"strings"

	"github.com/mattn/go-runewidth"
)

// line is a row of the tree, with its control characters escaped.
type line struct {
	// branch leads up to the name; trunk carries the branches past the line.
	branch, trunk, name string
	// A line without a shape has its remarks where the type would be.
	typeName, shape, remarks string
}

func (l line) hasDetails() bool { return l.shape != "" || l.remarks != "" }

const (
	gap = "  "
	// A longer name, type or shape pushes its own line out, not every line.
	widestName, widestType, widestShape = 48, 24, 20
	// Details are not wrapped into a narrower strip.
	narrowestStrip = 24
)

// WriteTree draws entries, in the order of [List], under a file's name. Details
// that pass width terminal cells are wrapped, unless width is 0; names and flags
// to type are never broken.
func WriteTree(w io.Writer, name string, entries []Entry, width int) error {
	lines := outline(name, entries)
	nameLimit := widestName
	if width > 0 {
		nameLimit = min(nameLimit, width/2)
	}
	var nameWidth, typeWidth, shapeWidth int
	for _, l := range lines {
		if l.hasDetails() {
			widen(&nameWidth, l.branch+l.name, nameLimit)
			widen(&typeWidth, l.typeName, widestType)
			widen(&shapeWidth, l.shape, widestShape)
		}
	}
	out := bufio.NewWriter(w)
	for _, l := range lines {
		text, details := l.branch+l.name, l.remarks
		if l.shape != "" {
			details = strings.TrimRight(padded(l.typeName, typeWidth)+gap+padded(l.shape, shapeWidth)+gap+details, " ")
		}
		if details != "" {
			text = wrapped(padded(text, nameWidth), details, padded(l.trunk, nameWidth)+gap, width)
		}
		_, _ = out.WriteString(text + "\n") // Flush reports the first failure
	}
	return out.Flush()
}

func widen(column *int, text string, limit int) {
	if n := runewidth.StringWidth(text); n <= limit {
		*column = max(*column, n)
	}
}

func padded(text string, width int) string { return runewidth.FillRight(text, width) }

// wrapped appends details to a head, and breaks them at spaces into lines that
// begin with indent.
func wrapped(head, details, indent string, width int) string {
	used, indentWidth := runewidth.StringWidth(head), runewidth.StringWidth(indent)
	if width-indentWidth < narrowestStrip {
		return head + gap + details
	}
	var text strings.Builder
	text.WriteString(head)
	for rest := gap + details; rest != ""; {
		word := strings.TrimLeft(rest, " ")
		spaces := rest[:len(rest)-len(word)]
		word = word[:wordEnd(word)]
		rest = rest[len(spaces)+len(word):]
		n := runewidth.StringWidth(word)
		if used >= indentWidth && used+len(spaces)+n > width {
			spaces, used = "", indentWidth
			text.WriteString("\n" + indent)
		}
		text.WriteString(spaces + word)
		used += len(spaces) + n
	}
	return text.String()
}

// wordEnd keeps a shape such as [3, 4] in one piece, and "chunks" with its own.
func wordEnd(text string) int {
	for i := 1; i < len(text)-1; i++ {
		inShape := text[i-1] == ',' && '0' <= text[i+1] && text[i+1] <= '9'
		if text[i] == ' ' && !inShape && text[:i] != "chunks" {
			return i
		}
	}
	return len(text)
}
