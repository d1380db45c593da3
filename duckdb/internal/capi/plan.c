#include "plan.h"

// DuckDB computes but once on a constant. From LONG_RUN rows on, that pays for a shorter chunk.
enum { CHUNK_ROWS = 2048, LONG_RUN = 256 };

static idx least(idx a, idx b) { return a < b ? a : b; }

// equal_rows counts the numbers, up to most, that have the bytes of the first.
static idx equal_rows(char *first, idx width, idx most) {
    idx equal = 1;
    for (idx step = LONG_RUN; step; step /= 4)
        while (equal + step <= most && !memcmp(first + (equal - 1) * width, first + equal * width, step * width))
            equal += step;
    return equal;
}

static handle number(int kind, void *at) {
    switch (kind) {
    case 2: return duckdb_create_int8(*(int8_t *)at);
    case 3: return duckdb_create_int16(*(int16_t *)at);
    case 4: return duckdb_create_int32(*(int32_t *)at);
    case 5: return duckdb_create_int64(*(int64_t *)at);
    case 6: return duckdb_create_uint8(*(uint8_t *)at);
    case 7: return duckdb_create_uint16(*(uint16_t *)at);
    case 8: return duckdb_create_uint32(*(uint32_t *)at);
    case 9: return duckdb_create_uint64(*(uint64_t *)at);
    case 10: return duckdb_create_float(*(float *)at);
    default: return duckdb_create_double(*(double *)at);
    }
}

// next_rows ends a chunk with the first run of text, or long run of numbers, that ends.
static idx next_rows(plan *p) {
    idx rows = least(p->rows - p->next, CHUNK_ROWS);
    for (lane *l = p->lanes; l < p->lanes + p->columns; l++) {
        if (l->ends) {
            while ((idx)*l->ends <= p->next) l->ends++, l->offsets++;
            rows = least(rows, *l->ends - p->next);
        } else if (l->repeats) {
            l->same = equal_rows(l->values + p->next * l->width, l->width, rows);
            if (l->same >= LONG_RUN) rows = l->same;
        }
    }
    return rows;
}

idx h5r_follow(plan *p, handle chunk) {
    if (p->next == p->rows) return 0;
    idx rows = next_rows(p);
    for (idx i = 0; i < p->columns; i++) {
        lane *l = &p->lanes[i];
        handle vector = duckdb_data_chunk_get_vector(chunk, i);
        if (l->ends) {
            h5r_show_text(vector, l->values + l->offsets[0], l->offsets[1] - l->offsets[0]);
        } else if (l->same >= rows) {
            h5r_show(vector, number(l->kind, l->values + p->next * l->width));
        } else {
            memcpy(duckdb_vector_get_data(vector), l->values + p->next * l->width, rows * l->width);
        }
    }
    p->next += rows;
    return rows;
}
