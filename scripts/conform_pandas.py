#!/usr/bin/python3
"""Compare h5read with pandas.read_hdf: conform_pandas.py H5READ [PATH...]

H5READ is the built command; each PATH is an HDF5 file or a folder of them. Every frame and series
in those is compared, name by name and value by value, and so are a catalogue of frames and a seeded
random family, which this pandas writes. read_hdf runs the pickles in a file: name only files that
you trust.

Needs h5py, pandas and PyTables. Exits 1 on any difference.
"""

import json
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from fixtures import frames

FAMILY = 120
NANOSECONDS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def run(h5read: str, path: Path, key: str, *flags: str) -> list[dict[str, Any]]:
    done = subprocess.run([h5read, path, key, "--format", "jsonl", *flags],
                          capture_output=True, text=True)
    if done.returncode or done.stderr:
        raise ValueError(done.stderr.strip())
    return [json.loads(line) for line in done.stdout.split("\n") if line]


def comparable(cell: Any, arrow_type: str) -> Any:
    """Times as nanoseconds."""
    if cell is None:
        return None
    if arrow_type.startswith("timestamp"):
        return pd.Timestamp(cell).value
    if arrow_type.startswith("duration"):
        return cell * NANOSECONDS[arrow_type.removeprefix("duration[").removesuffix("]")]
    if arrow_type == "float32" and not isinstance(cell, str):
        return float(np.float32(cell))
    return cell


def check_type(name: str, dtype: Any, arrow_type: str) -> None:
    if isinstance(dtype, pd.DatetimeTZDtype):
        zone = arrow_type.partition("tz=")[2].removesuffix("]")
        seasons = pd.to_datetime(["2020-01-01", "2020-07-01"], utc=True)
        right = bool(zone) and list(seasons.tz_convert(zone).tz_localize(None)) == list(
            seasons.tz_convert(dtype.tz).tz_localize(None))
    elif isinstance(dtype, np.dtype) and dtype.kind in "biuf" and dtype != "f2":
        right = arrow_type == dtype.name
    else:
        return
    if not right:
        raise ValueError(f"{name} is {arrow_type}, but pandas has {dtype}")


def read_hdf(path: Path, key: str) -> Any:
    """pandas fails on the name of an encoding as Python 2 wrote it, so that is mended in a copy."""
    with tempfile.NamedTemporaryFile() as copy:
        shutil.copyfile(path, copy.name)
        with pd.HDFStore(copy.name, "r+") as store:
            attributes = store.get_node(key)._v_attrs
            if isinstance(getattr(attributes, "encoding", None), bytes):
                attributes.encoding = attributes.encoding.decode()
            return frames.read(store, key)


def compare(h5read: str, path: Path, key: str) -> None:
    frame = read_hdf(path, key)
    want = frames.columns_of(frame)
    types = {row["name"]: row["type"] for row in run(h5read, path, key, "--schema")}
    if list(types) != list(want):
        raise ValueError(f"the columns are {list(types)}, but pandas has {list(want)}")
    for name, column in frames.named_columns(frame):
        check_type(name, column.dtype, types[name])
    rows = run(h5read, path, key)
    if len(rows) != len(frame):
        raise ValueError(f"there are {len(rows)} rows, but pandas has {len(frame)}")
    for name, cells in want.items():
        for number, (row, cell) in enumerate(zip(rows, cells)):
            if comparable(row[name], types[name]) != cell:
                raise ValueError(f"{name} is {row[name]!r} in row {number}, not {cell!r}")


def found(paths: list[str]) -> Iterator[tuple[Path, str]]:
    for path in (p for top in map(Path, paths) for p in (sorted(top.rglob("*")) or [top])):
        if path.is_file() and h5py.is_hdf5(path) and b"pandas_type" in path.read_bytes():
            with pd.HDFStore(path, "r") as store:
                keys = store.keys()
            yield from ((path, key) for key in keys)


def generated(folder: Path) -> Iterator[tuple[Path, str]]:
    for key, (value, options) in [*frames.catalogue(), *frames.family(FAMILY)]:
        value.to_hdf(folder / "frame.h5", key=key, mode="w", **options)
        yield folder / "frame.h5", key


def main(h5read: str, *paths: str) -> int:
    warnings.simplefilter("ignore")  # of pickles and odd names, which are meant
    real = list(found(list(paths)))
    if paths and not real:
        sys.exit(f"No pandas frame in {' '.join(paths)}")
    passed = failed = 0
    with tempfile.TemporaryDirectory() as folder:
        for places in iter(real), generated(Path(folder)):
            for path, key in places:
                try:
                    compare(h5read, path, key)
                    passed += 1
                except ValueError as difference:
                    print(f"{path}:{key}: {difference}")
                    failed += 1
    print(f"pandas {pd.__version__}: {passed} passed, {failed} failed; {len(real)} were given")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 1 else __doc__)
