"""Write the files that only the SQL tests need: make_files.py FOLDER"""

import sys
from pathlib import Path

import h5py
import numpy as np

ROWS = 1_500_000  # enough for DuckDB's threads to share a scan
LABELS = ["idle", "", "a label too long to lie in a vector", "fault"]


def large(f: h5py.File) -> None:
    f.create_dataset("n", data=np.arange(ROWS), chunks=(50_000,))
    for name, length in (("long", 3001), ("short", 7)):
        starts = np.arange(0, ROWS, length)
        f[f"{name}_starts"] = starts
        f[f"{name}_numbers"] = np.arange(len(starts))
        f[f"{name}_labels"] = np.resize(np.array(LABELS, "S"), len(starts))
    starts = np.unique(np.arange(1700) ** 2 // 2)  # ever longer runs
    f["rising_starts"] = starts
    for code in "i1 i2 i4 i8 u1 u2 u4 u8 f4 f8".split():
        f[f"rising_{code}"] = (starts % 5 - 2).astype(code)
    f.create_dataset("endless", shape=(10**13,), chunks=(1 << 16,), dtype="i8")
    f["eons"] = np.array([2**62], "m8[s]").astype(h5py.opaque_dtype("m8[s]"))


def damaged(path: Path) -> None:
    """`bad` fails in its last chunk, and `ruined` in every one."""
    with h5py.File(path, "w") as f:
        for name in ("ruined", "good", "bad"):
            f.create_dataset(name, data=np.arange(300_000), chunks=(10_000,), fletcher32=True)
        f["starts"], f["values"] = [0, 100_000, 290_000], [1, 2, 3]
        chunks = [f["ruined"].id.get_chunk_info(i) for i in range(30)]
        chunks.append(f["bad"].id.get_chunk_info(29))
    with open(path, "r+b") as raw:
        for chunk in chunks:
            raw.seek(chunk.byte_offset + 100)
            raw.write(b"damage")


def kinds(f: h5py.File) -> None:
    for code in "i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 ?".split():
        f[np.dtype(code).name] = np.array([1, 0, 1], code)
    f["text"] = ["twelve bytes", "", "thirteen bytes, and more: é"]
    f["opaque"] = np.array([b"\0\xff", b"ab", b"cd"], "V2")
    for unit in ("s", "ms", "us", "ns"):
        for name, code in (("time", "M8"), ("span", "m8")):
            values = np.array([1001, "NaT", -2000], f"{code}[{unit}]")
            f[f"{name}_{unit}"] = values.astype(h5py.opaque_dtype(values.dtype))
    for name, unit in (("utc", "seconds"), ("utc_ns", "nanoseconds")):
        f[name] = [1, 2, 3]
        f[name].attrs["units"] = f"{unit} since 2020-01-01"
    colours = h5py.enum_dtype({"red": 0, "a very deep green": 1}, basetype="i1")
    f.create_dataset("colour", data=[1, 0, 9], dtype=colours)
    f.create_dataset("colours", data=[[1, 0], [0, 0], [9, 1]], dtype=colours)
    f["matrix"] = np.arange(18, dtype="i2").reshape(3, 2, 3)
    f["frames"] = np.arange(3 * 100 * 90, dtype="i4").reshape(3, 100, 90)
    f["hollow"] = np.zeros((3, 0), "i4")
    f["nothing"] = h5py.Empty("f4")
    ragged = f.create_dataset("ragged", (3,), h5py.vlen_dtype("i4"))
    ragged[0], ragged[2] = [1, 2], [3]
    point = [("x", "i4"), ("X", "S20"), ("pair", "f4", (2,))]
    f["points"] = np.array([[(i, b"p" * 7 * i, (i, -i))] for i in range(3)], point)
    f["mask"], f["codes"] = [0, 1, 0], [2, -1, 0]
    f["starts"], f["lengths"], f["ends"] = [0, 1, 2], [1, 0, 2], [1, 1, 3]
    f["late_starts"], f["falling"], f["first"] = [1, 2, 2], [0, 2, 1], [10]
    f["case/A"], f["case/a"], f["case/a_1"] = [1], [2], [3]
    f["rows"], f["predicate"], f["c1"], f["h5read marker"] = [1], [2], [3], [False]
    f["a=b,c"] = [7]
    f["loose/s_run_starts"], f["loose/s_values"], f["loose/t"] = [1, 2, 2], [7, 8, 9], [0, 1, 2]
    f["longer"] = [1, 2, 3, 4]
    for i in (1, 2):
        f[f"bank{i}/x"] = [i, 10 * i]


def main(folder: Path) -> None:
    for write in (large, kinds):
        with h5py.File(folder / f"{write.__name__}.h5", "w") as f:
            write(f)
    damaged(folder / "damaged.h5")
    for name, values in (("three", [1, 2, 3]), ("two", [10, 20]), ("floats", [0.5])):
        with h5py.File(folder / f"x_{name}.h5", "w") as f:
            f["x"] = values


if __name__ == "__main__":
    main(Path(sys.argv[1]))
