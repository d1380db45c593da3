"""Write the Blosc2 and bzip2 fixtures: scripts/sid.sh python3 scripts/gen_blosc2.py

Debian 12 has no writer of Blosc2. The files are testdata/blosc2.h5 and the codec's blosc2 chunks.
"""

import bz2
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import hdf5plugin
import numpy as np
import tables  # Debian's hdf5plugin has the filters that this registers, and no copies of its own

from fixtures import libblosc2
from fixtures.chunks import Chunk, Filter, elements, noise, save
from fixtures.recorded import record

TESTDATA = Path(__file__).resolve().parent.parent / "testdata"
BLOSC2: list[Filter] = [(hdf5plugin.BLOSC2_ID, ())]
CODECS = ("blosclz", "lz4", "lz4hc", "zlib", "zstd")
SHUFFLE, BITSHUFFLE, DELTA, TRUNCATE, BYTEDELTA = 1, 2, 3, 4, 35


def items(size: int, *shape: int) -> np.ndarray:
    return np.frombuffer(elements(int(np.prod(shape)), size), f"V{size}").reshape(shape)


def through_plugin(name: str, values: np.ndarray, **options: Any) -> Chunk:
    with h5py.File(io.BytesIO(), "w") as file:
        dataset = file.create_dataset("d", data=values, chunks=values.shape, **options)
        mask, stored = dataset.id.read_direct_chunk((0,) * values.ndim)
        plist = dataset.id.get_create_plist()
        pipeline = [plist.get_filter(i) for i in range(plist.get_nfilters())]
    if mask:
        raise SystemExit(f"{name}: a filter was skipped")
    return Chunk(name, values.tobytes(), stored, [(f[0], f[2]) for f in pipeline])


def plugin_chunks() -> Iterator[Chunk]:
    def chunk(name: str, values: np.ndarray, *arguments: Any, **options: Any) -> Chunk:
        return through_plugin(f"blosc2/{name}", values, **hdf5plugin.Blosc2(*arguments), **options)

    for codec in CODECS:
        yield chunk(codec, items(4, 1003), codec)
    for number, kind in enumerate(("plain", "bytes", "bits", "delta")):
        yield chunk(f"{kind}-blocks", np.tile(items(8, 67), 601), "zstd", 1, number)
        yield chunk(f"{kind}-grid", items(2, 5, 13, 7), "lz4", 5, number)
    for size in (1, 3, 24, 300):
        yield chunk(f"size-{size}", items(size, 3, 41), "zstd", 5, DELTA if size < 30 else SHUFFLE)
    yield chunk("runs", np.arange(3000, dtype="<i4") % 100 + 0x7F00, "blosclz")
    yield chunk("zeros", np.zeros(1000, "f4"))
    yield chunk("zeros-grid", np.zeros((30, 20), "f4"))
    yield chunk("copied", items(4, 100), "lz4", 0)
    yield chunk("copied-grid", np.frombuffer(noise(600), "u2").reshape(15, 20))
    yield chunk("tiny", items(1, 3))
    yield chunk("large-grid", np.tile(items(4, 13, 11), (23, 31)), "zstd", 3)
    yield chunk("checksummed", items(4, 30, 11), shuffle=True, fletcher32=True)
    yield through_plugin("bzip2/plugin", items(8, 301), **hdf5plugin.BZip2())


def library_chunks() -> Iterator[Chunk]:
    def chunk(name: str, values: np.ndarray, *arguments: Any, **options: Any) -> Chunk:
        stored = libblosc2.frame(values, *arguments, **options)
        return Chunk(f"blosc2/{name}", values.tobytes(), stored, BLOSC2)

    grid = np.arange(23 * 50, dtype="<i4").reshape(23, 50) // 3
    for name, filters in {
        "two-shuffles": [(SHUFFLE, 0), (SHUFFLE, 0)],
        "shuffle-in-pairs": [(SHUFFLE, 2)],
        "delta-shuffle": [(DELTA, 0), (SHUFFLE, 0)],
        "shuffle-bytedelta": [(SHUFFLE, 0), (BYTEDELTA, 4)],
        "truncate-bits": [(TRUNCATE, 23), (BITSHUFFLE, 0)],
    }.items():
        yield chunk(name, grid, (20, 50), (9, 21), filters)
    yield chunk("many-chunks", items(2, 7, 9, 11), (3, 4, 5), (2, 3, 5))
    yield chunk("one-axis", items(8, 500), (200,), (64,))
    yield chunk("split", items(24, 400), (400,), (200,), split=libblosc2.ALWAYS_SPLIT)
    yield chunk("wider-than-its-shape", grid, (32, 64), (32, 16))
    for name, special, value in (
        ("zeros", "zeros", np.int16(0)), ("uninit", "uninit", np.int16(0)),
        ("nans-32", "nans", np.float32("nan")), ("nans-64", "nans", np.float64("nan")),
        ("value", "full", np.array(b"abc")), ("wide-value", "full", np.array(noise(300), "V300")),
    ):
        yield chunk(f"special-{name}", np.full((5, 9), value), (4, 9), (3, 4), special=special)


def bzip2_chunks() -> Iterator[Chunk]:
    long = elements(500, 4) * 110
    # Four equal bytes take five in a block, the most that any do.
    fours = b"aaaabbbb" * 10_001
    for name, data, stored in (
        ("blocks", long, bz2.compress(long, 1)),
        ("fours", fours, bz2.compress(fours)),
        ("large-block", long, bz2.compress(long)),
    ):
        yield Chunk(f"bzip2/{name}", data, stored, [(hdf5plugin.BZIP2_ID, (9,))])


def write_file(path: Path) -> None:
    """Datasets with chunks that stick out of their shapes, as each writer makes them."""
    rows = np.arange(300, dtype="<i4") // 3 - 20
    cube = (np.arange(7 * 5 * 6) // 4).astype("<i2").reshape(7, 5, 6)
    table = np.array(list(zip(rows, rows / 4)), [("n", "<i4"), ("x", "<f8")])
    arrays = {"rows": (rows, (128,)), "cube": (cube, (4, 3, 6))}
    libraries = {"blosc2": "blosc2:lz4", "bzip2": "bzip2"}
    with record(path) as out:
        for name, (values, chunks) in arrays.items():
            for kind, plugin in (("blosc2", hdf5plugin.Blosc2()), ("bzip2", hdf5plugin.BZip2())):
                out.file.create_dataset(f"h5py_{kind}_{name}", data=values, chunks=chunks, **plugin)
                out.expect(f"h5py_{kind}_{name}", values.tolist())
                out.expect(f"tables_{kind}_{name}", values.tolist())
        for kind in libraries:
            out.expect(f"tables_{kind}_table", [{"n": n, "x": x} for n, x in table.tolist()])
        out.file.create_dataset("h5py_blosc2_text", data=list(map(str, rows)), chunks=(128,),
                                dtype=h5py.string_dtype(), **hdf5plugin.Blosc2())
        out.expect("h5py_blosc2_text", list(map(str, rows)))
    with tables.open_file(path, "a", pytables_sys_attrs=False, max_blosc_threads=1) as file:
        for kind, library in libraries.items():
            options = {"filters": tables.Filters(5, library), "track_times": False}
            for name, (values, chunks) in arrays.items():
                file.create_carray("/", f"tables_{kind}_{name}", obj=values, chunkshape=chunks,
                                   **options)
            file.create_table("/", f"tables_{kind}_table", table, chunkshape=(128,), **options)


if __name__ == "__main__":
    save("blosc2", [*plugin_chunks(), *library_chunks(), *bzip2_chunks()])
    write_file(TESTDATA / "blosc2.h5")
