#!/usr/bin/python3
"""Files of the shapes that instruments write, and h5py's side of reading them.

shapes.py write FOLDER NAME [SIZE=N ...]    write FOLDER/data.h5, and the files that go with it
shapes.py read FOLDER                       read it for each line of input (see warm.py)

h5py reads the dataset `x` of each *.h5 whole, as native numbers.
"""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import h5py
import hdf5plugin
import numpy as np
from warm import serve

GZIP: dict[str, Any] = {"shuffle": True, "compression": "gzip", "compression_opts": 1}
Shape = tuple[int, ...]
rng = np.random.default_rng(11)


def noise(shape: int | Shape, dtype: str = "f4") -> Any:
    return np.round(rng.normal(100, 9, shape), 1).astype(dtype)


def frames(f: h5py.File, count: int = 60, side: int = 1024) -> None:
    """Detector images, a chunk each."""
    data = rng.poisson(3, (count, side, side)).astype("u2")
    f.create_dataset("x", data=data, chunks=(1, side, side), **hdf5plugin.Bitshuffle())


def matrix(f: h5py.File, rows: int = 400_000, width: int = 128) -> None:
    f["x"] = noise((rows, width))


def column_chunks(f: h5py.File, rows: int = 500_000, width: int = 64) -> None:
    """Each chunk is a long piece of one column."""
    f.create_dataset("x", data=noise((rows, width)), chunks=(rows // 2, 1), **GZIP)


def grid(f: h5py.File, shape: Shape = (240, 360, 360), chunks: Shape = (60, 45, 45)) -> None:
    f.create_dataset("x", data=noise(shape), chunks=chunks, **GZIP)


def half(f: h5py.File, rows: int = 40_000_000) -> None:
    f["x"] = noise(rows, "f2")


def big_endian(f: h5py.File, rows: int = 25_000_000, dtype: str = ">f8") -> None:
    f["x"] = noise(rows, dtype)


def fixed_text(f: h5py.File, rows: int = 10_000_000, width: int = 16) -> None:
    names = np.char.add(b"id-", np.arange(100_003).astype("S"))
    f["x"] = np.resize(names.astype(f"S{width}"), rows)


def sequences(f: h5py.File, rows: int = 300_000, mean: int = 12) -> None:
    pieces = np.split(noise(rows * mean), np.sort(rng.integers(0, rows * mean, rows - 1)))
    f.create_dataset("x", data=np.array(pieces, dtype=object), dtype=h5py.vlen_dtype("f4"))


def scale_offset(f: h5py.File, rows: int = 10_000_000, chunk: int = 65_536) -> None:
    f.create_dataset("x", data=noise(rows, "i4"), chunks=(chunk,), scaleoffset=0)


def szip(f: h5py.File, rows: int = 10_000_000, chunk: int = 65_536) -> None:
    f.create_dataset("x", data=noise(rows, "i4"), chunks=(chunk,), compression="szip")


def virtual(f: h5py.File, parts: int = 20, rows: int = 1_000_000) -> None:
    layout = h5py.VirtualLayout((parts * rows,), "f4")
    for i in range(parts):
        name = Path(f.filename).with_name(f"part{i}.hdf")
        with h5py.File(name, "w") as part:
            part.create_dataset("x", data=noise(rows), chunks=(65_536,), **GZIP)
        layout[i * rows:(i + 1) * rows] = h5py.VirtualSource(name.name, "x", (rows,))
    f.create_virtual_dataset("x", layout)


def wide(f: h5py.File, columns: int = 1000, rows: int = 30_000) -> None:
    for i in range(columns):
        f[f"x/c{i:04}"] = noise(rows, "f8")


def many_files(f: h5py.File, files: int = 2000, rows: int = 1000) -> None:
    for i in range(files):
        with h5py.File(Path(f.filename).with_name(f"run{i:04}.h5"), "w") as run:
            run["x"] = noise(rows, "f8")
    f["x"] = noise(rows, "f8")


def tree(f: h5py.File, groups: int = 10_000) -> None:
    """Listed, not read."""
    for i in range(groups):
        f[f"g{i // 100}/g{i}/x"] = np.arange(3)


SHAPES: list[Callable[..., None]] = [
    frames, matrix, column_chunks, grid, half, big_endian, fixed_text, sequences,
    scale_offset, szip, virtual, wide, many_files, tree,
]


def write(folder: Path, name: str, sizes: dict[str, int]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with h5py.File(folder / "partial", "w") as f:
        {shape.__name__: shape for shape in SHAPES}[name](f, **sizes)
    (folder / "partial").rename(folder / "data.h5")


def usable(dataset: h5py.Dataset) -> Any:
    values = dataset[:]
    if values.dtype == "f2":
        return values.astype("f4")
    return values if values.dtype.isnative else values.byteswap(inplace=True)


def describe(_: str, item: Any) -> None:
    if isinstance(item, h5py.Dataset):
        item.shape, item.dtype, item.chunks


def read(folder: Path) -> None:
    for path in sorted(folder.glob("*.h5")):
        with h5py.File(path) as f:
            if "x" not in f:
                f.visititems(describe)
            elif isinstance(f["x"], h5py.Group):
                [usable(dataset) for dataset in f["x"].values()]
            else:
                usable(f["x"])


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", folder, name, *sizes]:
            write(Path(folder), name, {k: int(n) for k, n in (size.split("=") for size in sizes)})
        case ["read", folder]:
            serve(lambda: read(Path(folder)))
        case _:
            sys.exit(__doc__)
