// Callbacks and version differences that Go cannot express.
#include "shim.h"

#include <fenv.h>
#include <stdio.h>

#include "_cgo_export.h"

// Loading a plugin that was built with -ffast-math makes the thread flush
// subnormal floats to zero, and Go would go on to use that thread.
#ifdef __x86_64__
#include <xmmintrin.h>
// Go uses only the vector unit, and saving the x87 unit's state too is slow.
static unsigned float_modes;
static void save_float_modes(void) { float_modes = _mm_getcsr(); }
static void restore_float_modes(void) { _mm_setcsr(float_modes); }
#else
static fenv_t float_modes;
static void save_float_modes(void) { fegetenv(&float_modes); }
static void restore_float_modes(void) { fesetenv(&float_modes); }
#endif

// The host's way of printing errors, while a guest's call is under way.
static H5E_auto2_t host_printer;
static void *host_printer_data;

void h5r_leave(void) {
    restore_float_modes();
    if (host_printer) H5Eset_auto2(H5E_DEFAULT, host_printer, host_printer_data);
    host_printer = NULL;
}

void h5r_enter(bool guest) {
    save_float_modes();
    if (guest) {
        // A printer that was set through libhdf5 1.6's interface cannot be fetched, and stays.
        unsigned fetchable = 0;
        H5Eauto_is_v2(H5E_DEFAULT, &fetchable);
        if (fetchable && H5Eget_auto2(H5E_DEFAULT, &host_printer, &host_printer_data) >= 0 && host_printer)
            H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
        return;
    }
    // A thread-safe libhdf5 keeps this setting for each thread.
    static __thread int silenced;
    if (!silenced) {
        H5open();
        H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
        silenced = 1;
    }
}

typedef struct {
    char *text;
    size_t size;
} message;

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *error, void *data) {
    message *m = data;
    if (!m->text[0] && error->desc) snprintf(m->text, m->size, "%s", error->desc);
    return 0;
}

void h5r_take_error(char *text, size_t size) {
    message m = {text, size};
    text[0] = 0;
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &m);
    H5Eclear2(H5E_DEFAULT);
}

static size_t undo_filter(int id, unsigned flags, size_t count, const unsigned params[], size_t stored,
                          size_t *capacity, void **buffer) {
    if (!(flags & H5Z_FLAG_REVERSE)) return 0;
    return h5rUndoFilter(id, (unsigned *)params, count, buffer, stored, capacity);
}

// libhdf5 does not tell a filter its own number, so each needs a function.
#define FILTER(id)                                                                                    \
    static size_t undo_##id(unsigned flags, size_t count, const unsigned params[], size_t stored,     \
                            size_t *capacity, void **buffer) {                                        \
        return undo_filter(id, flags, count, params, stored, capacity, buffer);                       \
    }
FILTER(307) FILTER(32000) FILTER(32001) FILTER(32004) FILTER(32008) FILTER(32015) FILTER(32026)

herr_t h5r_register_filter(int id, const char *name) {
    H5Z_class2_t filter = {.version = H5Z_CLASS_T_VERS, .id = id, .decoder_present = 1, .name = name};
    switch (id) {
    case 307: filter.filter = undo_307; break;
    case 32000: filter.filter = undo_32000; break;
    case 32001: filter.filter = undo_32001; break;
    case 32004: filter.filter = undo_32004; break;
    case 32008: filter.filter = undo_32008; break;
    case 32015: filter.filter = undo_32015; break;
    case 32026: filter.filter = undo_32026; break;
    }
    return H5Zregister(&filter);
}

static herr_t on_link(hid_t group, const char *name, const H5L_info_t *info, void *data) {
    h5rFoundLink((char *)name, info->type, info->corder_valid ? info->corder : 0);
    return 0;
}

herr_t h5r_list_links(hid_t group) { return H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, on_link, NULL); }

// Fails unless the name is a hard link to a group. Opened by its address, the
// group has no path for libhdf5 to copy into all that is opened from it.
hid_t h5r_open_subgroup(hid_t group, const char *name) {
    H5L_info_t link;
    if (H5Lget_info(group, name, &link, H5P_DEFAULT) < 0 || link.type != H5L_TYPE_HARD) return H5I_INVALID_HID;
    hid_t object = H5Oopen_by_addr(group, link.u.address);
    if (object < 0 || H5Iget_type(object) == H5I_GROUP) return object;
    H5Oclose(object);
    return H5I_INVALID_HID;
}

// Knows most contiguous datasets without their creation properties, which are slow to copy.
bool h5r_lies_in_one_piece(hid_t dataset) {
    enum { EXTERNAL_FILES_MESSAGE = 7 };
    H5O_info_t info;
    return H5Dget_offset(dataset) != HADDR_UNDEF && H5Oget_info2(dataset, &info, H5O_INFO_HDR) >= 0 &&
           !(info.hdr.mesg.present >> EXTERNAL_FILES_MESSAGE & 1);
}

// Looks only at which messages the header has, and decodes none.
bool h5r_lacks_attributes(hid_t object, uint64_t *address) {
    enum { ATTRIBUTE_MESSAGE = 12, ATTRIBUTE_INFO_MESSAGE = 21 };
    H5O_info_t info;
    if (H5Oget_info2(object, &info, H5O_INFO_BASIC | H5O_INFO_HDR) < 0) return false;
    *address = info.addr;
    return !(info.hdr.mesg.present & (1 << ATTRIBUTE_MESSAGE | 1 << ATTRIBUTE_INFO_MESSAGE));
}

static herr_t on_attribute(hid_t object, const char *name, const H5A_info_t *info, void *data) {
    h5rFound((char *)name, 0);
    return 0;
}

herr_t h5r_list_attributes(hid_t object) {
    // If an attribute in the header cannot be decoded, libhdf5 1.10's iteration
    // frees stray pointers. A search for an absent name meets it and fails safely.
    if (H5Aexists(object, "\x01 absent \x01") < 0) return -1;
    return H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, NULL, on_attribute, NULL);
}

static herr_t on_object(hid_t root, const char *name, const H5O_info_t *info, void *data) {
    h5rFound((char *)name, info->addr);
    return 0;
}

herr_t h5r_list_objects(hid_t file) {
    return H5Ovisit2(file, H5_INDEX_NAME, H5_ITER_INC, on_object, NULL, H5O_INFO_BASIC);
}

herr_t h5r_stat(hid_t location, const char *path, int *type, uint64_t *address) {
    H5O_info_t info;
    if (H5Oget_info_by_name2(location, path, &info, H5O_INFO_BASIC, H5P_DEFAULT) < 0) return -1;
    *type = info.type;
    *address = info.addr;
    return 0;
}

herr_t h5r_link_info(hid_t location, const char *path, int *type, size_t *size) {
    H5L_info_t info;
    if (H5Lget_info(location, path, &info, H5P_DEFAULT) < 0) return -1;
    *type = info.type;
    *size = info.type == H5L_TYPE_HARD ? 0 : info.u.val_size;
    return 0;
}

int h5r_knows_reference(hid_t type) {
#if H5_VERSION_GE(1, 12, 0)
    if (H5Tequal(type, H5T_STD_REF) > 0) return 1;
#endif
    return H5Tequal(type, H5T_STD_REF_OBJ) > 0 || H5Tequal(type, H5T_STD_REF_DSETREG) > 0;
}

// Only references of 1.12's kind name their file.
ssize_t h5r_reference_file(size_t size, const void *reference, char *name, size_t room) {
#if H5_VERSION_GE(1, 12, 0)
    if (size == sizeof(H5R_ref_t) && H5Rget_type(reference) > H5R_BADTYPE) {
        ssize_t length = H5Rget_file_name(reference, name, room);
        return length < 0 ? 0 : length;
    }
#endif
    return 0;
}

hid_t h5r_dereference(hid_t location, size_t size, void *reference) {
    if (size == sizeof(hobj_ref_t)) return H5Rdereference2(location, H5P_DEFAULT, H5R_OBJECT, reference);
    if (size == sizeof(hdset_reg_ref_t)) return H5Rdereference2(location, H5P_DEFAULT, H5R_DATASET_REGION, reference);
#if H5_VERSION_GE(1, 12, 0)
    if (size == sizeof(H5R_ref_t)) {
        // Opening takes the file's own driver only if it is given one.
        hid_t file = H5Iget_file_id(location), access = H5Fget_access_plist(file);
        hid_t object = H5Ropen_object(reference, access, H5P_DEFAULT);
        H5Pclose(access);
        H5Fclose(file);
        return object;
    }
#endif
    return H5I_INVALID_HID;
}

// References of 1.12's kind hold their file open until they are reclaimed.
herr_t h5r_reclaim(hid_t type, hid_t space, hid_t transfer, void *buffer) {
    return H5Dvlen_reclaim(type, space, transfer, buffer);
}

enum { ALIGNMENT = 16, BLOCK = 1 << 16 };

static void *arena_allocate(size_t size, void *data) {
    h5r_arena *arena = data;
    if (size > (uint64_t)arena->budget) {
        arena->exhausted = 1;
        return NULL;
    }
    arena->budget -= size;
    size = (size + ALIGNMENT) & ~(size_t)(ALIGNMENT - 1);
    if (size > arena->room) {
        size_t room = size > BLOCK ? size : BLOCK;
        void **block = malloc(ALIGNMENT + room);
        if (!block) return NULL;
        *block = arena->blocks;
        arena->blocks = block;
        arena->next = (char *)block + ALIGNMENT;
        arena->room = room;
    }
    arena->next += size;
    arena->room -= size;
    return arena->next - size;
}

static void arena_keep(void *memory, void *data) {}

h5r_arena *h5r_arena_new(hid_t transfer, int64_t budget) {
    h5r_arena *arena = calloc(1, sizeof *arena);
    if (arena && H5Pset_vlen_mem_manager(transfer, arena_allocate, arena, arena_keep, NULL) >= 0) {
        arena->budget = budget;
        return arena;
    }
    free(arena);
    return NULL;
}

void h5r_arena_free(h5r_arena *arena) {
    while (arena->blocks) {
        void *block = arena->blocks;
        arena->blocks = *(void **)block;
        free(block);
    }
    free(arena);
}

uint64_t h5r_declared, h5r_longest;

// An odd bitfield, which nobody else converts to. h5py would take any opaque type for a Python object.
enum { TALLY_BITS = 5 };

hid_t h5r_tally_type(void) {
    hid_t type = H5Tcopy(H5T_NATIVE_B8);
    H5Tset_precision(type, TALLY_BITS);
    return type;
}

static herr_t tally(hid_t from, hid_t to, H5T_cdata_t *state, size_t count, size_t stride, size_t background_stride,
                    void *buffer, void *background, hid_t transfer) {
    if (state->command == H5T_CONV_INIT) return H5Tget_precision(to) == TALLY_BITS ? 0 : -1;
    if (state->command != H5T_CONV_CONV) return 0;
    uint64_t item = 1;
    if (H5Tis_variable_str(from) <= 0) {
        hid_t base = H5Tget_super(from);
        item = H5Tget_size(base);
        H5Tclose(base);
    }
    if (!stride) stride = H5Tget_size(from);
    // In a file, such a value starts with its length: 4 bytes, little-endian.
    for (const unsigned char *p = buffer; count--; p += stride) {
        uint64_t length = p[0] | p[1] << 8 | p[2] << 16 | (uint32_t)p[3] << 24;
        if (length > h5r_longest) h5r_longest = length;
        if (h5r_declared < UINT64_MAX / 4) h5r_declared += length * (item < 1u << 31 ? item : 1u << 31);
    }
    return 0;
}

herr_t h5r_register_tally(void) {
    hid_t sequence = H5Tvlen_create(H5T_NATIVE_UCHAR), type = h5r_tally_type();
    herr_t status = H5Tregister(H5T_PERS_SOFT, "h5read tally", sequence, type, tally);
    H5Tclose(sequence);
    H5Tclose(type);
    return status;
}
