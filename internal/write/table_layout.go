package write

import (
	"strings"

	"github.com/mattn/go-runewidth"
)

const (
	ellipsis  = "…"
	columnGap = "  "
	// Text is cut down to this width before columns are left out.
	narrowestText = 16
)

// terminalCells ignores the locale, by which the rule and the ellipsis could
// count double, as they do in few terminals.
var terminalCells = &runewidth.Condition{StrictEmojiNeutral: true}

func truncate(text string, width int) string {
	return terminalCells.Truncate(text, width, ellipsis)
}

type tableColumn struct {
	name, typeName string
	isNumber       bool
	// The column shows everything at its widest, and is still of use at its narrowest.
	widest, narrowest int
}

func newTableColumn(name, typeName string, isNumber bool) tableColumn {
	width := max(terminalCells.StringWidth(name), terminalCells.StringWidth(typeName))
	return tableColumn{name, typeName, isNumber, width, min(width, narrowestText)}
}

func (c *tableColumn) measure(cell string) {
	width := terminalCells.StringWidth(cell)
	c.widest = max(c.widest, width)
	if !c.isNumber { // part of a number would mislead
		width = min(width, narrowestText)
	}
	c.narrowest = max(c.narrowest, width)
}

// A tableLayout shows the first len(widths) columns.
type tableLayout struct {
	columns []tableColumn
	widths  []int
}

// fitColumns takes as many columns as fit at their narrowest, at least one, and
// shares out what room is left.
func fitColumns(columns []tableColumn, lineWidth int) tableLayout {
	if lineWidth <= 0 {
		widths := make([]int, len(columns))
		for i := range columns {
			widths[i] = columns[i].widest
		}
		return tableLayout{columns, widths}
	}
	var widths []int
	room := lineWidth + len(columnGap)
	for i, c := range columns {
		width := min(c.narrowest, lineWidth)
		if i > 0 && width+len(columnGap) > room {
			break
		}
		widths, room = append(widths, width), room-width-len(columnGap)
	}
	for grew := true; grew; {
		grew = false
		for i := range widths {
			if room > 0 && widths[i] < columns[i].widest {
				widths[i]++
				room, grew = room-1, true
			}
		}
	}
	return tableLayout{columns, widths}
}

func (l tableLayout) header() []string {
	var names, types, rules []string
	for i, width := range l.widths {
		names, types = append(names, l.columns[i].name), append(types, l.columns[i].typeName)
		rules = append(rules, strings.Repeat("─", width))
	}
	return []string{l.line(names), l.line(types), l.line(rules)}
}

func (l tableLayout) line(cells []string) string {
	var line strings.Builder
	for i, width := range l.widths {
		if i > 0 {
			line.WriteString(columnGap)
		}
		cell := truncate(cells[i], width)
		switch {
		case l.columns[i].isNumber:
			cell = terminalCells.FillLeft(cell, width)
		case i < len(l.widths)-1:
			cell = terminalCells.FillRight(cell, width)
		}
		line.WriteString(cell)
	}
	return line.String()
}
