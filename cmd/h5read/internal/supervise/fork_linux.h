// The layout of the board, as in board.go.
enum { JOINED_AT, FINISHED_AT, STATUS_AT, BOARD_PAGE = 4096 };

// What the fork at start-up left to this process.
struct early_fork {
	int pid; // the child's in the parent, 0 in the child, -1 if there was no fork
	int board, line;
};

struct early_fork supervise_early_fork(void);
