// A plan is a batch whose chunks C can fill alone. Entering Go for each would cost as much as the copying.
#ifndef H5READ_DUCKDB_PLAN_H
#define H5READ_DUCKDB_PLAN_H

#include "api.h"

// A lane is a column without nulls: numbers, or if it has ends, runs of text.
typedef struct {
    char *values;
    // kind is DuckDB's type of the numbers. repeats is set if they are likely to.
    int kind;
    idx width;
    bool repeats;
    // These move on with the runs.
    int32_t *ends, *offsets;
    // same is how many rows from the next on are known to be equal.
    idx same;
} lane;

typedef struct {
    // thread is the Go object that makes the plans.
    uintptr_t thread;
    idx next, rows, columns;
    lane lanes[];
} plan;

// h5r_follow fills a chunk and returns its rows, or 0 if the plan has none left.
idx h5r_follow(plan *p, handle chunk);

// h5r_on_thread_end is in entry.c.
void h5r_on_thread_end(plan *p);

#endif
