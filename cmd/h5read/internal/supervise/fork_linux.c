// Loading libhdf5's libraries and initialising the Go packages a second time
// takes tens of milliseconds. So the child is forked before the Go runtime
// starts, while there is still one thread, and the parent waits here. It goes
// on into Go only if the child writes to descriptor 2 or crashes.
//
// This runs in every program that links the package. Until the child calls
// Main, which a test binary may never do, the parent just mirrors it.

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fork_linux.h"

static struct early_fork forked = {.pid = -1};

struct early_fork supervise_early_fork(void) { return forked; }

static int board_byte(int at) {
	unsigned char value;
	return pread(forked.board, &value, 1, at) == 1 ? value : 0;
}

static int reap(void) {
	int status = 0;
	while (waitpid(forked.pid, &status, 0) < 0 && errno == EINTR) {}
	return status;
}

static void remove_leftovers(void) {
	char path[PATH_MAX];
	ssize_t n;
	for (off_t at = BOARD_PAGE; (n = pread(forked.board, path, sizeof path, at)) > 0; at += strlen(path) + 1) {
		if (!memchr(path, 0, n)) return;
		unlink(path);
	}
}

static void end_by(int sig) {
	if (sig != SIGQUIT) { // which would dump core
		sigset_t only;
		sigemptyset(&only);
		sigaddset(&only, sig);
		raise(sig);
		sigprocmask(SIG_UNBLOCK, &only, NULL);
	}
	_exit(128 + sig);
}

static void pass_on(int sig) {
	if (!board_byte(JOINED_AT)) {
		kill(forked.pid, sig);
		return;
	}
	kill(forked.pid, SIGKILL);
	reap();
	remove_leftovers();
	end_by(sig);
}

// await_child returns only if the Go side has to take over.
static void await_child(int signals) {
	struct pollfd events[] = {{.fd = signals, .events = POLLIN}, {.fd = forked.line, .events = POLLIN}};
	while (!events[1].revents) {
		struct signalfd_siginfo info;
		if (poll(events, 2, -1) > 0 && events[0].revents && read(signals, &info, sizeof info) > 0)
			pass_on(info.ssi_signo);
	}
	if (board_byte(FINISHED_AT)) {
		reap();
		_exit(board_byte(STATUS_AT));
	}
	if (board_byte(JOINED_AT)) return;
	int status = reap();
	if (WIFSIGNALED(status)) end_by(WTERMSIG(status));
	_exit(WEXITSTATUS(status));
}

static int wanted(void) {
	const char *debug = getenv("H5READ_DEBUG"), *child = getenv("H5READ_SUPERVISED");
	if ((debug && strcmp(debug, "1") == 0) || (child && *child)) return 0;
	// Ours would take the place of a closed standard descriptor.
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		if (fcntl(fd, F_GETFD) < 0) return 0;
	return 1;
}

static sigset_t heeded_endings(void) {
	const int endings[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
	sigset_t set;
	sigemptyset(&set);
	for (size_t i = 0; i < sizeof endings / sizeof *endings; i++) {
		struct sigaction action;
		if (sigaction(endings[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) sigaddset(&set, endings[i]);
	}
	return set;
}

static int new_board(void) {
	int board = memfd_create("h5read", MFD_CLOEXEC);
	void (*before)(int) = signal(SIGXFSZ, SIG_IGN); // ulimit -f applies
	if (board >= 0 && ftruncate(board, BOARD_PAGE) != 0) {
		close(board);
		board = -1;
	}
	signal(SIGXFSZ, before);
	return board;
}

__attribute__((constructor)) static void fork_early(void) {
	if (!wanted()) return;
	sigset_t endings = heeded_endings(), before;
	sigprocmask(SIG_BLOCK, &endings, &before);
	signal(SIGCHLD, SIG_DFL); // ignoring it would discard the child's status

	int ends[2] = {-1, -1}, signals = signalfd(-1, &endings, SFD_CLOEXEC);
	forked.board = new_board();
	if (signals >= 0 && forked.board >= 0 && socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0)
		forked.pid = fork();
	int mine = forked.pid == 0;
	forked.line = ends[mine];
	close(ends[!mine]);
	if (forked.pid > 0) await_child(signals);
	if (forked.pid < 0) {
		close(forked.line);
		close(forked.board);
	}
	close(signals);
	sigprocmask(SIG_SETMASK, &before, NULL);
}
