"""A grid as a table beside netCDF4-python and NumPy, and many groups as one beside h5py."""

import sys
from functools import partial

from harness import H5READ, HERE, Bench, Jobs, write_once
from measure import Resident, after_start_up

QUERIES = {
    "tidy": ("grid.nc", "rain", "--tidy"),
    "tidy_where": ("grid.nc", "rain", "--tidy", "--where", "lon = 5"),
    "each": ("groups.h5", "--each", "bank*", "pixel", "time"),
}


def compare(job: str, bench: Bench) -> None:
    name, *words = QUERIES[job]
    path = bench.folder / "grids" / name
    write_once(path, HERE / "cells.py", "write", path)
    with Resident([sys.executable, HERE / "cells.py", job, path]) as peer:
        bench.compare(job, 1, after_start_up([H5READ, path, *words, "--format", "arrow"]), peer)


JOBS: Jobs = {job: partial(compare, job) for job in QUERIES}
