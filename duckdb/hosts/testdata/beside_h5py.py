"""Use h5py and DuckDB in one process: beside_h5py.py LIBDUCKDB EXTENSION FILTERS FIRST

FIRST is h5py or duckdb. Prints what worked. The plugins' folder must be empty, so that the
extension has to lend libhdf5 its filters.
"""

import ctypes
import os
import sys

library, extension, filters, first = sys.argv[1:]
duckdb = ctypes.CDLL(library)
duckdb.duckdb_result_error.restype = duckdb.duckdb_value_varchar.restype = ctypes.c_char_p
config, database, connection = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p()
duckdb.duckdb_create_config(ctypes.byref(config))
duckdb.duckdb_set_config(config, b"allow_unsigned_extensions", b"true")
duckdb.duckdb_set_config(config, b"threads", b"1")
duckdb.duckdb_open_ext(None, ctypes.byref(database), config, None)
duckdb.duckdb_connect(database, ctypes.byref(connection))


def sql(text: str) -> str:
    result, zero = (ctypes.c_void_p * 6)(), ctypes.c_uint64(0)
    if duckdb.duckdb_query(connection, text.encode(), result):
        return duckdb.duckdb_result_error(result).decode()
    return (duckdb.duckdb_value_varchar(result, zero, zero) or b"").decode()


def read_through_libhdf5() -> None:
    for name in ("lzf", "zstd"):
        both = [f"FROM h5_read('{filters}', '{name}', hyperslab := {on})" for on in (True, False)]
        print(name, "differs in", sql(f"SELECT count(*) FROM ({' EXCEPT ALL '.join(both)})"))


def error_printer(hdf5: ctypes.CDLL) -> int | None:
    printer = ctypes.c_void_p()
    hdf5.H5Eget_auto2(ctypes.c_int64(0), ctypes.byref(printer), None)
    return printer.value


if first == "h5py":
    import h5py
sql(f"LOAD '{extension}'")
hdf5 = ctypes.CDLL("libhdf5_serial.so")
printer = error_printer(hdf5)
sql("FROM h5_read('x_two.h5', 'absent')")
read_through_libhdf5()
print("same error printer", error_printer(hdf5) == printer)
print("zstd left behind", hdf5.H5Zfilter_avail(32015) > 0)

import h5py  # noqa: E402, F811

with h5py.File(f"written_{os.getpid()}.h5", "w") as f:
    f.create_dataset("lzf", data=[7] * 1000, compression="lzf")
    f["text"] = ["one", "two"]
    f.create_dataset("ragged", (1,), h5py.vlen_dtype("i4"))[0] = [1, 2]
    name = f.filename
with h5py.File(name) as f:
    print("compressed", f["lzf"].id.get_storage_size() < 1000)
    for column in ("text", "ragged"):
        table = f"h5_read('{name}', '{column}', hyperslab := true)"
        print(sql(f"SELECT list({column})::VARCHAR FROM {table}"))
    print(f["text"][1], f["ragged"][0], f["lzf"][:].sum(), flush=True)

if (child := os.fork()) == 0:
    print(sql("FROM h5_read('x_two.h5', 'x')").splitlines()[0], flush=True)
    os._exit(0)
os.waitpid(child, 0)
print("parent", sql("SELECT sum(x) FROM h5_read('x_two.h5', 'x')"))
