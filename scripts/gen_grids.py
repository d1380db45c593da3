#!/usr/bin/python3
"""Write the files in testdata/grids/: netCDF dimensions, detector banks, and ragged tracks.

Needs Debian's python3-netcdf4 and python3-xarray, which gives the tables of weather.expected.json.
"""

import json
import sys
from pathlib import Path

import h5py
import netCDF4
import numpy as np
import xarray

from fixtures.files import create
from gen_meanings import letters, variable, write_netcdf

FOLDER = Path(__file__).resolve().parent.parent / "testdata" / "grids"


def weather(file: netCDF4.Dataset) -> None:
    file.createDimension("day", None)
    variable(file, "day", "i4", "day", [1, 2, 3])
    variable(file, "lat", "f4", "lat", [60, 50])
    variable(file, "lon", "f4", "lon", [5, 10])
    variable(file, "rain", "i4", "day lat lon", np.arange(12).reshape(3, 2, 2))
    variable(file, "height", "i4", "lat lon", [[700, 200], [40, 300]])
    variable(file, "land", "i1", "lat lon", [[0, 1], [1, 1]])
    variable(file, "turned", "i4", "lon lat", [[1, 2], [3, 4]])
    variable(file, "sun", "i4", "day", [9, 4, 6])
    variable(file, "version", "i4", "", 7)
    runs = file.createGroup("runs")
    runs.createDimension("member", 2)
    runs.createVariable("wind", "i4", ("member", "day"))[:] = [[1, 2, 3], [4, 5, 6]]


def oddities(file: netCDF4.Dataset) -> None:
    """Variables that stop short on an unlimited dimension, or that have a dimension's name."""
    file.createDimension("t", None)
    variable(file, "t", "i4", "t", [10, 20, 30])
    variable(file, "late", "i4", "t", [7, 8])
    file.createVariable("never", "i4", ("t",))
    variable(file, "pairs", "i4", "t x", [[1, 2], [3, 4]])
    variable(file, "x", "i4", "t", [4, 5, 6])
    variable(file, "cov", "i4", "x x", [[1, 2], [3, 4]])
    variable(file, "station", "S1", "station letters", letters(4, "ab", "cdef"))
    variable(file, "level", "i4", "station x", [[1, 2], [3, 4]])


def banks(file: h5py.File) -> None:
    file["entry/run"] = 42
    detectors = {"bank1": [11, 12, 13], "bank2": [21], "bank10": [101, 102], "monitor": [9]}
    for name, pixels in detectors.items():
        file[f"entry/{name}/pixel"], file[f"entry/{name}/bad"] = pixels, np.array(pixels) % 2 == 0
        file[f"calibration/{name}/fit/pixel"] = np.array(pixels, "f8" if name == "monitor" else int)
    file["views/again"], file["views/up"] = file["entry/bank1"], file["/"]
    file["views/soft"] = h5py.SoftLink("/entry/bank2")
    file["views/lost"] = h5py.SoftLink("/nowhere")


def tracks(file: h5py.File) -> None:
    """As ICESat-2 has them: photons, and segments of which one is empty."""
    file["height"], file["segment"] = [7, 8, 9], [40, 41, 42]
    file["first"], file["count"] = [1, 0, 3], [2, 0, 1]
    file["xyz"], file["odd[:,0]"] = np.arange(9).reshape(3, 3), [5]
    hit = np.dtype([("p", [("x", "i4"), ("y", "i4")]), ("adc", "i2", 2)])
    file["hit"] = np.array([((1, 2), [3, 4]), ((5, 6), [7, 8])], hit)
    bad = {"negative": [1, -1, 1], "many": [2, 2, 0], "falling": [0, 2, 1], "past": [0, 1, 4]}
    for name, index in bad.items():
        file[f"bad/{name}"] = index
    file["spectrum/counts"], file["spectrum/edges"] = [[1, 2]], [0, 5, 10]
    file["spectrum/edges"].make_scale()
    file["spectrum/counts"].dims[1].attach_scale(file["spectrum/edges"])
    file.create_dataset("wide", (1, 16385), "i1", chunks=(1, 1024))


def record(path: Path, *queries: str) -> None:
    tables = {}
    with xarray.open_dataset(path) as data:
        for names in queries:
            part = data[names.split()]
            frame = part.to_dataframe([name for name in data["rain"].dims if name in part.dims])
            tables[names] = frame.reset_index().to_csv(index=False, float_format="%g")
    path.with_suffix(".expected.json").write_text(json.dumps(tables, indent=0) + "\n")


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    write_netcdf(folder / "weather.nc", weather)
    record(folder / "weather.nc", "rain", "sun height rain version", "height land", "sun")
    write_netcdf(folder / "oddities.nc", oddities)
    for write in (banks, tracks):
        with create(folder / f"{write.__name__}.h5") as file:
            write(file)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
