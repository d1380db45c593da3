package supervise

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/h5read/h5read/cmd/h5read/internal/supervise/testdata/faults"
	"github.com/h5read/h5read/internal/libhdf5"
)

const programVariable = "SUPERVISE_TEST_PROGRAM"

// TestMain turns the test binary into a supervised program on request.
func TestMain(m *testing.M) {
	if os.Getenv(programVariable) != "" {
		baseCPU, memorySlack = 300*time.Millisecond, 8<<20
		Main(program)
	}
	os.Exit(m.Run())
}

// program makes the file "partial", and takes each argument as a step.
func program(stderr *os.File) int {
	RemoveOnFailure("partial")
	must(os.WriteFile("partial", nil, 0o600))
	for _, step := range os.Args[1:] {
		if status, err := strconv.Atoi(step); err == nil {
			_, _ = fmt.Fprintln(stderr, "status", status)
			return status
		}
		perform(step)
	}
	return 0
}

func perform(step string) {
	switch step {
	case "call":
		libhdf5.BeginCall("an earlier file with a longer name")
		libhdf5.BeginCall("bad\x1b.h5")
	case "panic":
		panic("boom")
	case "exhaust":
		must(syscall.Setrlimit(syscall.RLIMIT_AS, &syscall.Rlimit{Cur: 1, Max: 1}))
		fmt.Println(len(fmt.Sprint(cap(make([]byte, 1<<38+len(step))))))
	case "hog":
		LimitCallMemory(1 << 20)
		libhdf5.CreditCall(1 << 40)
		for range 500 {
			faults.ByName["leak-1MiB"]()
			time.Sleep(5 * time.Millisecond)
		}
	case "sleep":
		time.Sleep(2 * baseCPU)
	case "pid":
		fmt.Println(os.Getpid())
	case "cat":
		_, err := io.Copy(os.Stdout, os.Stdin)
		must(err)
	case "flood":
		for {
			if _, err := fmt.Println("row"); errors.Is(err, syscall.EPIPE) {
				return
			}
		}
	default:
		if fault := faults.ByName[step]; fault != nil {
			fault()
			return
		}
		text, err := os.ReadFile(step)
		must(err)
		fmt.Print(string(text))
	}
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
