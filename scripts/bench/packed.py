#!/usr/bin/python3
"""A netCDF file of packed values, and netCDF4-python's side of unpacking them.

packed.py write FILE ROWS    write gzip-compressed int16 with a scale, an offset and a fill
packed.py read FILE          read it, masked and scaled, for each line of input (see warm.py)
"""

import sys
from pathlib import Path

import netCDF4
import numpy as np

from warm import serve

FILL = -32767


def write(path: Path, rows: int) -> None:
    """A noisy wave with one value in twenty missing."""
    random = np.random.default_rng(1)
    stored = (20_000 * np.sin(np.arange(rows) / 5000) + random.normal(0, 30, rows)).astype("i2")
    stored[random.random(rows) < 0.05] = FILL
    path.parent.mkdir(parents=True, exist_ok=True)
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("n", rows)
        x = file.createVariable(
            "x", "i2", "n", zlib=True, chunksizes=[min(rows, 1 << 17)], fill_value=FILL)
        x.set_auto_maskandscale(False)
        x[:], x.scale_factor, x.add_offset = stored, 0.01, 273.15


def read(path: Path) -> None:
    with netCDF4.Dataset(path) as file:
        file["x"][:]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["write", path, rows]:
            write(Path(path), int(rows))
        case ["read", path]:
            serve(lambda: read(Path(path)))
        case _:
            sys.exit(__doc__)
