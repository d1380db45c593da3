package main

import (
	"fmt"
	"os"
	"sync"

	"github.com/h5read/h5read/arrowout"
	"github.com/h5read/h5read/output"
)

// warnings is shared by all scans, since a query can have several of one file.
var warnings warningLog

// warningLog prints a warning once a query. DuckDB does not say when a query
// begins, but by then it has bound a table, or runs one for a second time.
type warningLog struct{ printed sync.Map }

func (l *warningLog) begin() { l.printed.Clear() }

func (l *warningLog) print(message string) {
	if _, repeated := l.printed.LoadOrStore(message, true); !repeated {
		say("warning: " + message)
	}
}

func explain(reports []arrowout.ColumnReport) {
	for _, r := range reports {
		say(fmt.Sprintf("%s: %s, %d blocks read, %d skipped", r.Name, r.ReadPath, r.BlocksRead, r.BlocksSkipped))
	}
}

func say(message string) { fmt.Fprintln(os.Stderr, "h5read: "+output.Escape(message)) }
