// The C side of the binding. Every function needs the package's lock.
#ifndef H5READ_SHIM_H
#define H5READ_SHIM_H

// Distributions differ in their default API mapping.
#define H5_USE_110_API 1
#include <hdf5.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#if !H5_VERSION_GE(1, 10, 5)
#error "h5read needs libhdf5 1.10.5 or later"
#endif

// H5T_COMPLEX, which only HDF5 2 declares and gives.
#define H5R_COMPLEX_CLASS 11

// shim.c
void h5r_enter(bool guest);
void h5r_leave(void);
void h5r_take_error(char *text, size_t size);
herr_t h5r_register_filter(int id, const char *name);
herr_t h5r_list_links(hid_t group);
hid_t h5r_open_subgroup(hid_t group, const char *name);
bool h5r_lies_in_one_piece(hid_t dataset);
bool h5r_lacks_attributes(hid_t object, uint64_t *address);
herr_t h5r_list_attributes(hid_t object);
herr_t h5r_list_objects(hid_t file);
herr_t h5r_stat(hid_t location, const char *path, int *type, uint64_t *address);
herr_t h5r_link_info(hid_t location, const char *path, int *type, size_t *size);
int h5r_knows_reference(hid_t type);
ssize_t h5r_reference_file(size_t size, const void *reference, char *name, size_t room);
hid_t h5r_dereference(hid_t location, size_t size, void *reference);
herr_t h5r_reclaim(hid_t type, hid_t space, hid_t transfer, void *buffer);

// An arena holds the variable-length values of one read, up to a limit.
typedef struct {
    void *blocks;
    char *next;
    size_t room;
    int64_t budget;
    int exhausted;
} h5r_arena;

h5r_arena *h5r_arena_new(hid_t transfer, int64_t budget);
void h5r_arena_free(h5r_arena *arena);

// Converting variable-length data to the type from h5r_tally_type adds the
// sizes that it declares to h5r_declared, raises h5r_longest to the most items
// in one value, and fetches nothing.
extern uint64_t h5r_declared, h5r_longest;
hid_t h5r_tally_type(void);
herr_t h5r_register_tally(void);

// driver.c
typedef struct {
    int64_t offset, size;
    uint32_t mask;
} h5r_extent;

hid_t h5r_register_driver(void);
herr_t h5r_store_of(hid_t file, uintptr_t *store, int64_t *base);
void h5r_locate_chunks(hid_t dataset, const hsize_t *origins, int rank, size_t count, h5r_extent *out);

#endif
