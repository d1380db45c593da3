"""Write testdata/hdf5_2, which needs h5py on HDF5 2: scripts/sid.sh python3 scripts/gen_hdf5_2.py

The values are those that cmd/h5read/testdata/hdf5_2.txtar expects.
"""

import ctypes
import os
from pathlib import Path

import h5py
import numpy as np

FOLDER = Path(__file__).resolve().parent.parent / "testdata" / "hdf5_2"
LIBRARY = ctypes.CDLL(h5py.defs.__file__)
REFERENCE_SIZE = 64
hid = ctypes.c_int64
DEFAULT = hid(0)


def call(name: str, *arguments: object, gives_handle: bool = False) -> hid:
    function = getattr(LIBRARY, name)
    function.restype = hid if gives_handle else ctypes.c_int
    if (result := function(*arguments)) < 0:
        raise RuntimeError(f"{name} failed")
    return hid(result)


def predefined(name: str) -> hid:
    return hid.in_dll(LIBRARY, f"{name}_g")


def write(file: h5py.File, name: str, kind: hid, shape: tuple[int, ...], data: bytes) -> None:
    """Write a dataset of a type that h5py cannot make, and its first element as an attribute."""
    space, scalar = h5py.h5s.create_simple(shape), h5py.h5s.create(h5py.h5s.SCALAR)
    dataset = call("H5Dcreate2", hid(file.id.id), name.encode(), kind, hid(space.id),
                   DEFAULT, DEFAULT, DEFAULT, gives_handle=True)
    call("H5Dwrite", dataset, kind, DEFAULT, DEFAULT, DEFAULT, data)
    attribute = call("H5Acreate2", dataset, b"first", kind, hid(scalar.id), DEFAULT, DEFAULT,
                     gives_handle=True)
    call("H5Awrite", attribute, kind, data)
    call("H5Aclose", attribute)
    call("H5Dclose", dataset)


def latest() -> None:
    """Filtered chunks under each kind of index, in the layout message of HDF5 2."""
    with h5py.File("latest.h5", "w", libver="latest") as f:
        data = np.arange(6, dtype="i4")
        f["plain"] = data
        for name, options in {
            "single": {"chunks": (6,)},
            "fixed": {"chunks": (4,)},
            "growing": {"chunks": (4,), "maxshape": (None,)},
        }.items():
            f.create_dataset(name, data=data, compression="gzip", shuffle=True, **options)
        f.create_dataset("tree", data=data.reshape(6, 1), chunks=(4, 1), maxshape=(None, None),
                         compression="lzf")


def complex_numbers() -> None:
    values = np.array([1 + 2j, -0.5 - 4j])
    with h5py.File("complex.h5", "w", libver="latest") as f:
        little = predefined("H5T_COMPLEX_IEEE_F32LE")
        write(f, "little", little, (2,), values.astype("<c8").tobytes())
        write(f, "big", predefined("H5T_COMPLEX_IEEE_F64BE"), (2,), values.astype(">c16").tobytes())
        write(f, "half", predefined("H5T_COMPLEX_IEEE_F16LE"), (2,),
              values.view("f8").astype("<f2").tobytes())
        write(f, "matrix", little, (1, 2), values.astype("<c8").tobytes())
        # Beside a string, a member is read by itself.
        record = call("H5Tcreate", h5py.h5t.COMPOUND, ctypes.c_size_t(16), gives_handle=True)
        text = h5py.h5t.py_create(h5py.string_dtype(), logical=True)
        call("H5Tinsert", record, b"name", ctypes.c_size_t(0), hid(text.id))
        call("H5Tinsert", record, b"z", ctypes.c_size_t(8), little)
        names = [ctypes.create_string_buffer(name) for name in (b"a", b"b")]
        rows = np.array(list(zip(map(ctypes.addressof, names), values)), "u8, <c8")
        write(f, "records", record, (2,), rows.tobytes())


def references() -> None:
    def to(file: h5py.File, path: str) -> bytes:
        file.require_group(path)
        reference = ctypes.create_string_buffer(REFERENCE_SIZE)
        call("H5Rcreate_object", hid(file.id.id), path.encode(), DEFAULT, reference)
        return reference.raw

    Path("inside").mkdir(exist_ok=True)
    os.chdir("inside")
    names = ("references.h5", "beside.h5", "gone.h5", "../outside.h5")
    own, beside, gone, outside = files = [h5py.File(name, "w") for name in names]
    kind, none = predefined("H5T_STD_REF"), bytes(REFERENCE_SIZE)
    write(own, "near", kind, (3,), to(beside, "there/deep") + to(own, "here") + none)
    write(own, "lost", kind, (1,), to(gone, "there"))
    write(own, "far", kind, (1,), to(outside, "yonder"))
    for file in files:
        file.close()
    os.remove("gone.h5")


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    os.chdir(FOLDER)
    latest()
    complex_numbers()
    references()
