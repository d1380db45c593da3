package supervise

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// session is a run of the test program.
type session struct {
	*exec.Cmd
	stdin  io.WriteCloser
	stdout io.ReadCloser
	stderr strings.Builder
}

// start runs a shell script in which "$0" is the program.
func start(t *testing.T, script string) *session {
	program, err := os.Executable()
	require.NoError(t, err)
	s := &session{Cmd: exec.CommandContext(t.Context(), "bash", "-c", script, program)}
	s.Dir, s.Stderr = t.TempDir(), &s.stderr
	s.Env = append(os.Environ(), programVariable+"=1", debugVariable+"=", "GORACE=atexit_sleep_ms=0")
	s.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	s.stdin, err = s.StdinPipe()
	require.NoError(t, err)
	s.stdout, err = s.StdoutPipe()
	require.NoError(t, err)
	require.NoError(t, s.Start())
	return s
}

// worker waits for the step "pid".
func (s *session) worker(t *testing.T) (pid int) {
	_, err := fmt.Fscanln(s.stdout, &pid)
	require.NoError(t, err)
	return pid
}

// outcome is all that a user sees of a run.
type outcome struct {
	end, stdout, stderr string
	partial             bool
}

// wait returns once both processes have closed their output.
func (s *session) wait() outcome {
	stdout, _ := io.ReadAll(s.stdout)
	_ = s.Wait()
	_, err := os.Stat(filepath.Join(s.Dir, "partial"))
	return outcome{s.ProcessState.String(), string(stdout), s.stderr.String(), err == nil}
}

func failed(cause string) outcome {
	return outcome{end: "exit status 1", stderr: `h5read: bad\x1b.h5: ` + cause + "\n"}
}

func succeeded(stdout string) outcome {
	return outcome{end: "exit status 0", stdout: stdout, partial: true}
}

func TestStatusAndMessagesPassThroughAndNoiseDoesNot(t *testing.T) {
	for status := range 3 {
		want := outcome{end: fmt.Sprint("exit status ", status), stderr: fmt.Sprintln("status", status), partial: status == 0}
		assert.Equal(t, want, start(t, fmt.Sprint(`exec "$0" chatter `, status)).wait())
	}
}

func TestCrashesEndInOnePlainMessage(t *testing.T) {
	for _, fault := range []string{"segfault", "abort", "double-free", "overflow", "exit", "panic"} {
		assert.Equal(t, failed(crashed), start(t, `exec "$0" call `+fault).wait(), fault)
	}
	assert.Contains(t, start(t, `exec "$0" panic`).wait().stderr, "h5read: crashed before reading any file")
}

func TestAKilledChild(t *testing.T) {
	s := start(t, `exec "$0" call pid cat`)
	require.NoError(t, syscall.Kill(s.worker(t), syscall.SIGKILL))
	require.Equal(t, failed(killed), s.wait())
}

func TestASpinIsStoppedAndAWaitIsNot(t *testing.T) {
	for _, mode := range []string{"", "H5READ_DEBUG=1"} {
		got := start(t, mode+` exec "$0" call spin`).wait()
		assert.Equal(t, failed("libhdf5 is stuck in a loop; the file is probably damaged"), got)
	}
	assert.Equal(t, succeeded(""), start(t, `exec "$0" call sleep`).wait())
}

func TestDescriptorsReachTheChild(t *testing.T) {
	got := start(t, `echo in | "$0" cat /dev/fd/3 /dev/fd/4 /dev/fd/9 <(echo sub) 3< <(echo 3) 4< <(echo 4) 9< <(echo 9)`).wait()
	require.Equal(t, succeeded("in\n3\n4\n9\nsub\n"), got)
}

func TestAClosedPipeEndsQuietly(t *testing.T) {
	require.Equal(t, succeeded("row\n"), start(t, `set -o pipefail; "$0" flood | head -1`).wait())
}

func TestSignalsEndBothProcesses(t *testing.T) {
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		for _, whom := range []string{"parent", "group", "child", "debug"} {
			script := `exec "$0" pid cat`
			if whom == "debug" {
				script = "H5READ_DEBUG=1 " + script
			}
			s := start(t, script)
			child, parent := s.worker(t), s.Process.Pid
			require.NoError(t, syscall.Kill(map[string]int{"parent": parent, "group": -parent, "child": child, "debug": parent}[whom], sig))
			assert.Equal(t, outcome{end: "signal: " + sig.String()}, s.wait(), whom)
		}
	}
}

func TestIgnoredSignalsStayIgnored(t *testing.T) {
	s := start(t, `trap "" INT TERM HUP; exec "$0" pid cat sleep`)
	s.worker(t)
	for _, sig := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP} {
		require.NoError(t, syscall.Kill(-s.Process.Pid, sig))
	}
	require.NoError(t, s.stdin.Close())
	require.Equal(t, succeeded(""), s.wait())
}

func TestTheChildDiesWithTheParent(t *testing.T) {
	s := start(t, `exec "$0" pid spin`)
	s.worker(t)
	require.NoError(t, s.Process.Kill())
	require.Equal(t, outcome{end: "signal: killed"}, s.wait())
}

// Any value of childVariable rules out the early fork.
func TestTheSameWithAReExecutedChild(t *testing.T) {
	t.Setenv(childVariable, "no")
	for name, test := range map[string]func(*testing.T){
		"status":          TestStatusAndMessagesPassThroughAndNoiseDoesNot,
		"crashes":         TestCrashesEndInOnePlainMessage,
		"descriptors":     TestDescriptorsReachTheChild,
		"signals":         TestSignalsEndBothProcesses,
		"ignored signals": TestIgnoredSignalsStayIgnored,
		"parent killed":   TestTheChildDiesWithTheParent,
	} {
		t.Run(name, test)
	}
}

func TestAProgramThatNeverCallsMainKeepsItsStatus(t *testing.T) {
	got := start(t, programVariable+`= exec "$0" -no-such-flag`).wait()
	require.Equal(t, "exit status 2", got.end)
	require.Equal(t, 1, strings.Count(got.stderr, "not defined: -no-such-flag"))
}

func TestDebugModeShowsEverything(t *testing.T) {
	require.Contains(t, start(t, `H5READ_DEBUG=1 exec "$0" panic`).wait().stderr, "panic: boom")
}

func TestRunsInProcessWhenNoChildCanStart(t *testing.T) {
	s := start(t, `ulimit -f 0; exec "$0" pid`) // leaves no room for the board
	require.Equal(t, s.Process.Pid, s.worker(t))
	require.Equal(t, succeeded(""), s.wait())
}

func TestMentionsMemory(t *testing.T) {
	noise := strings.Repeat("noise ", 2000)
	assert.True(t, mentionsMemory(iotest.OneByteReader(strings.NewReader(noise+"fatal error: out of memory"+noise))))
	assert.False(t, mentionsMemory(strings.NewReader("invalid memory address")))
}
