package supervise

/*
#include <signal.h>
#include <stddef.h>

static int term_ignored;

// The Go runtime keeps SIGINT and SIGHUP ignored, but takes SIGTERM over, so
// look before it starts.
__attribute__((constructor)) static void note_term(void) {
	struct sigaction action;
	term_ignored = sigaction(SIGTERM, NULL, &action) == 0 && action.sa_handler == SIG_IGN;
}

static int started_ignoring_term(void) { return term_ignored; }
*/
import "C"

func startedIgnoringTerm() bool { return C.started_ignoring_term() != 0 }
