"""Unpacking with --decode: the command beside netCDF4-python."""

import sys

from harness import H5READ, HERE, Bench, Jobs, write_once
from measure import Resident, after_start_up


def unpack(bench: Bench) -> None:
    rows = 2 * bench.rows
    path = bench.folder / str(rows) / "packed.nc"
    write_once(path, HERE / "packed.py", "write", path, rows)
    ours = after_start_up([H5READ, path, "x", "--decode", "--format", "arrow"])
    with Resident([sys.executable, HERE / "packed.py", "read", path]) as peer:
        bench.compare("decode", 4, ours, peer, megabytes=64, chart=True)


JOBS: Jobs = {"decode": unpack}
