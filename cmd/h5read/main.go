// Command h5read reads HDF5 datasets as one table, and writes it as text, Arrow
// or Parquet. Run h5read --help for examples.
package main

import (
	"os"
	"runtime/debug"
	"time"

	"github.com/h5read/h5read/cmd/h5read/internal/bridge"
	"github.com/h5read/h5read/cmd/h5read/internal/supervise"
)

// version is set by the build.
var version = "devel"

func main() {
	forPython := len(os.Args) == 2 && os.Args[1] == bridge.Flag
	if forPython {
		supervise.Report = bridge.ReportCrash
	}
	supervise.Main(func(stderr *os.File) int {
		if forPython && os.Getenv("GOGC") == "" {
			debug.SetGCPercent(bridge.GCPercent)
		}
		if delayFirstCollection(); forPython {
			return bridge.Serve(os.Stdin, version)
		}
		return newApp(os.Stdin, os.Stdout, stderr).run(os.Args[1:])
	})
}

// delayFirstCollection lets a short run end without one.
func delayFirstCollection() {
	usual := debug.SetGCPercent(-1)
	time.AfterFunc(25*time.Millisecond, func() { debug.SetGCPercent(usual) })
}
