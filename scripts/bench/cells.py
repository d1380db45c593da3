#!/usr/bin/python3
"""A netCDF grid and a file of many groups, and the peers' side of making a table of each.

cells.py write FILE    write grid.nc or groups.h5, by the name
cells.py JOB FILE      do a job for each line of input (see warm.py)
"""

import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np

from warm import serve

GRID = {"time": 96, "lat": 361, "lon": 720}
GROUPS = 3000


def write(path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".h5":
        with h5py.File(path, "w") as banks:
            for i in range(GROUPS):
                banks[f"bank{i}/pixel"], banks[f"bank{i}/time"] = np.arange(100), np.arange(100.0)
        return
    with netCDF4.Dataset(path, "w") as file:
        for name, size in GRID.items():
            file.createDimension(name, size)
            file.createVariable(name, "f4", name)[:] = np.arange(size)
        rain = file.createVariable(
            "rain", "i2", list(GRID), zlib=True, complevel=1, chunksizes=[4, 181, 180])
        rain[:] = np.random.default_rng(1).integers(0, 200, rain.shape, "i2")


def tidy(path: Path, lon: slice) -> None:
    """As xarray does, without its index and with the part chosen in advance."""
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        np.meshgrid(file["time"][:], file["lat"][:], file["lon"][lon], indexing="ij")
        file["rain"][:, :, lon].ravel()


def each(path: Path) -> None:
    with h5py.File(path) as file:
        for group in file.values():
            group["pixel"][...], group["time"][...]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", path]:
            write(Path(path))
        case ["tidy", path]:
            serve(lambda: tidy(Path(path), slice(None)))
        case ["tidy_where", path]:
            serve(lambda: tidy(Path(path), slice(5, 6)))
        case ["each", path]:
            serve(lambda: each(Path(path)))
        case _:
            sys.exit(__doc__)
