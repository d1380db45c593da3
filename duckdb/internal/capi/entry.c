// Where DuckDB enters the extension. A forked child has none of the Go runtime's threads and would
// hang in it, so each call checks first that this is still the process that loaded us.
#include <pthread.h>

#include "_cgo_export.h"
#include "plan.h"

void **h5r_api;

static bool forked;
static void note_fork(void) { forked = true; }
__attribute__((constructor)) static void watch_forks(void) { pthread_atfork(NULL, NULL, note_fork); }

static char FORKED[] = "h5read: the extension cannot run in a process that was forked after LOAD; "
                       "start workers by spawning, or LOAD only in them";

typedef struct {
    void (*set_error)(handle info, const char *message);
    handle *(*get_database)(handle info);
    void **(*get_api)(handle info, const char *version);
} extension_access;

// DuckDB derives this name from that of the file.
bool h5read_init_c_api(handle info, extension_access *access) {
    if (forked) {
        access->set_error(info, FORKED);
        return false;
    }
    // The table that is offered lasts only for this call.
    static void *table[546];
    void **offered = access->get_api(info, "v1.5.6");
    if (!offered) return false;
    if (h5r_api && table[0] != offered[0]) {
        access->set_error(info, "h5read: another copy of DuckDB in this process has loaded this very file; "
                                "give each its own copy, in a folder of its own");
        return false;
    }
    for (size_t i = 0; !h5r_api && i < sizeof table / sizeof *table; i++) table[i] = offered[i];
    h5r_api = table;

    char *failure = h5rLoad(*access->get_database(info));
    if (!failure) return true;
    access->set_error(info, failure);
    free(failure);
    return false;
}

void h5r_on_scalar(handle info, handle input, handle output) {
    forked ? duckdb_scalar_function_set_error(info, FORKED) : h5rScalar(info, input, output);
}

void h5r_on_bind(handle info) { forked ? duckdb_bind_set_error(info, FORKED) : h5rBind(info); }

void h5r_on_init(handle info) { forked ? duckdb_init_set_error(info, FORKED) : h5rInit(info); }

void h5r_on_thread(handle info) { forked ? duckdb_init_set_error(info, FORKED) : h5rThread(info); }

void h5r_on_fill(handle info, handle output) {
    if (forked) {
        duckdb_function_set_error(info, FORKED);
        return;
    }
    plan *p = (plan *)duckdb_function_get_local_init_data(info);
    idx rows = h5r_follow(p, output);
    if (!rows) rows = h5rFill(info, duckdb_function_get_init_data(info), p->thread, output);
    if (rows) duckdb_data_chunk_set_size(output, rows);
}

void h5r_on_thread_end(plan *p) {
    h5r_on_forget(p->thread);
    free(p);
}

void h5r_on_forget(uintptr_t object) {
    if (!forked) h5rForget(object);
}
