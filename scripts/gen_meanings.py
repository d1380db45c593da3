#!/usr/bin/python3
"""Write the files in testdata/meaning/, whose attributes say what their values mean.

Needs Debian's python3-netcdf4 and python3-xarray. Beside each netCDF file goes NAME.expected.json,
with the rows that xarray and cftime give.
"""

import json
import sys
from pathlib import Path
from typing import Any

import h5py
import netCDF4
import numpy as np

from conform_netcdf import variables_of
from fixtures.files import create

FOLDER = Path(__file__).resolve().parent.parent / "testdata" / "meaning"


def variable(
    file: netCDF4.Dataset, name: str, dtype: Any, dimensions: str, values: Any, **attributes: Any
) -> None:
    """Write stored values as they are, and any dimensions that are new."""
    stored = np.array(values, object if dtype is str else getattr(dtype, "dtype", dtype))
    for dimension, size in zip(dimensions.split(), stored.shape):
        if dimension not in file.dimensions:
            file.createDimension(dimension, size)
    fill = attributes.pop("_FillValue", None)
    new = file.createVariable(name, dtype, dimensions.split(), fill_value=fill)
    new.set_auto_maskandscale(False)
    new[...] = stored
    for key, value in attributes.items():
        new.setncattr(key, value)


def letters(width: int, *texts: str) -> np.ndarray:
    return np.array([text.encode() for text in texts], f"S{width}").view("S1").reshape(-1, width)


def reanalysis(file: netCDF4.Dataset, day: int, scale: float, offset: float) -> None:
    """As ERA5 is served: each file is packed to its own range."""
    variable(file, "time", "i4", "time", [0, 12], units=f"hours since 2024-07-{day:02}")
    variable(file, "lat", "f4", "lat", [60, 50], units="degrees_north")
    variable(file, "lon", "f4", "lon", [5, 10], units="degrees_east")
    stored = [[[-200, -32767], [40, 8]], [[-180, -32767], [52, 20]]]
    variable(file, "sst", "i2", "time lat lon", stored,
             _FillValue=-32767, scale_factor=scale, add_offset=offset, units="K")


def packed(file: netCDF4.Dataset) -> None:
    for code in ("i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"):
        # Eleven values fill one byte of a bitmap and part of the next.
        values = [7, 0, 1, 7, 100, 2, 3, 4, 5, 7, 127]
        variable(file, f"filled_{code}", code, "n", values, _FillValue=7)
        variable(file, f"scaled_{code}", code, "n", values,
                 _FillValue=7, scale_factor=-0.25, add_offset=3.0)
    variable(file, "goes", "i2", "m", [0, 100, -1, -2], _FillValue=-1, _Unsigned="true",
             scale_factor=np.float32(0.5), add_offset=np.float32(10))
    variable(file, "quality", "i1", "m", [0, -128, -1, -2], _FillValue=-1, _Unsigned="true")
    variable(file, "many", "i4", "m", [1, -8, -9, 2], missing_value=np.array([-8, -9], "i4"))
    variable(file, "both", "i2", "m", [1, -8, -9, 2], _FillValue=-8, missing_value=np.int16(-9))
    variable(file, "wider", "f4", "m", [1, 1e20, np.inf, 2], missing_value=1e20)
    variable(file, "fractional", "i2", "m", [1, 2, 3, 4], missing_value=np.array([2.0, 3.5]))
    variable(file, "ranged", "i2", "m", [1, 2, 3, 4], valid_range=np.array([2, 3], "i2"))
    variable(file, "shifted", "f4", "m", [1, 2.5, np.nan, 4], add_offset=0.25)
    variable(file, "scalar", "i2", "", 6, scale_factor=0.5)
    variable(file, "absent", "i2", "", -1, _FillValue=-1)
    variable(file, "cube", "i2", "a b m", np.arange(24).reshape(2, 3, 4) % 5,
             _FillValue=0, scale_factor=2.0)
    clouds = file.createEnumType("u1", "cloud_t", {"clear": 0, "cumulus": 1, "missing": 255})
    variable(file, "cloud", clouds, "m", [0, 255, 1, 0], _FillValue=255)


def texts(file: netCDF4.Dataset) -> None:
    variable(file, "name", "S1", "n width", letters(6, "Oslo", "Bergen", "", "Bodø"))
    variable(file, "title", "S1", "width", letters(6, "ships")[0])
    variable(file, "pairs", "S1", "a b width", letters(6, "a", "bb", "c", "d").reshape(2, 2, 6))
    variable(file, "label", str, "n", ["a", "NA", "", "d"], missing_value="NA")
    # As in Argo's files, numbers lie along the flags' last dimension.
    variable(file, "temp", "f4", "n level", np.ones((4, 2)))
    variable(file, "temp_qc", "S1", "n level", letters(2, "11", "14", "1 ", "44"), _FillValue=b" ")
    variable(file, "mode", "S1", "n", letters(4, "RRDA")[0])


EPOCHS = [
    "days since 2000-01-01", "Days Since 2000-1-1 6:00", "hours since 1900-01-01 00:00:00.0",
    "hours since 1-1-1 00:00:0.0", "days since 1582-10-04", "days since 1582-10-15",
    "days since 1500-02-29", "days since -4713-01-01 12:00:00", "minutes since 1980-01-01 00:30:00",
    "seconds since 1980-01-06T00:00:00.000000Z", "seconds since 1970-01-01 00:00:00 UTC",
    "seconds since 1992-10-8 15:15:42.5 -06:00", "s since 2000-01-01T00:00:00+0530",
    "milliseconds since 2020-02-29 23:59:59", "microseconds since 1969-12-31", "hr since 2001-3-4",
]


def times(file: netCDF4.Dataset) -> None:
    for i, units in enumerate(EPOCHS):
        variable(file, f"whole_{i}", "i4", "n", [0, 1, -3, 700_000], units=units)
        variable(file, f"part_{i}", "f8", "n", [0.5, -1.25, np.nan, 60_000 + 1 / 24], units=units)
    variable(file, "proleptic", "i8", "n", [0, 1, -3, 700_000],
             units="days since 0001-01-01", calendar="proleptic_gregorian")
    variable(file, "filled", "f4", "n", [0, 1e20, 2.5, 3], _FillValue=1e20,
             units="days since 2000-01-01", calendar="Gregorian")
    variable(file, "lightning", "i2", "n", [0, -2, 400, 7], _Unsigned="true", scale_factor=0.25,
             add_offset=-5.0, units="seconds since 2021-06-01 12:00:00.000")
    variable(file, "model", "f8", "n", [0, 59, 60, 365],
             units="days since 2000-01-01", calendar="noleap")


def write_netcdf(path: Path, fill: Any, *arguments: Any) -> None:
    with netCDF4.Dataset(path, "w") as file:
        fill(file, *arguments)


def record(path: Path) -> None:
    lines = (f"{json.dumps(name)}: {json.dumps(np.atleast_1d(values).tolist())}"
             for name, _, values in variables_of(path))
    text = "{\n" + ",\n".join(lines) + "\n}\n"
    path.with_suffix(".expected.json").write_text(text.replace("Infinity", '"Infinity"'))


def dataset(group: h5py.Group, name: str, values: Any, **attributes: Any) -> h5py.Dataset:
    new = group.create_dataset(name, data=values, track_times=False)
    new.attrs.update(attributes)
    return new


def matlab_array(group: h5py.Group, name: str, kind: str, rows: Any, **more: Any) -> h5py.Dataset:
    return dataset(group, name, np.transpose(rows), MATLAB_class=np.bytes_(kind), **more)


def matlab_text(group: h5py.Group, name: str, *rows: str) -> h5py.Dataset:
    codes = [np.frombuffer(row.encode("utf-16-le"), "u2") for row in rows]
    return matlab_array(group, name, "char", codes, MATLAB_int_decode=np.int32(2))


def matlab_empty(group: h5py.Group, name: str, kind: str, *shape: int) -> h5py.Dataset:
    return matlab_array(group, name, kind, np.array(shape, "u8"), MATLAB_empty=np.uint8(1))


def matlab(file: h5py.File) -> None:
    """As save -v7.3 lays variables out."""
    hidden = file.create_group("#refs#")

    def cell(group: h5py.Group, name: str, *items: h5py.Dataset) -> None:
        matlab_array(group, name, "cell", np.array([[i.ref] for i in items], h5py.ref_dtype))

    trial = file.create_group("trial")
    trial.attrs["MATLAB_class"] = np.bytes_("struct")
    matlab_array(trial, "position", "double", [[1.0, 2], [3, 4], [5, 6]])
    matlab_array(trial, "time", "double", [[0.0, 0.5, 1]])
    matlab_array(trial, "hit", "logical", np.array([[1], [0], [1]], "u1"), MATLAB_int_decode=1)
    matlab_array(trial, "rate", "double", [[2.0]])
    sides = {"b": "left", "c": "right", "d": "left"}
    cell(trial, "side", *(matlab_text(hidden, name, text) for name, text in sides.items()))
    matlab_text(file, "subject", "Zoë 🐭")
    matlab_text(file, "codes", "ab ", "cde")
    matlab_array(file, "cube", "int16", np.arange(12, dtype="i2").reshape(2, 3, 2))
    matlab_array(file, "complex", "double",
                 np.array([[(1, 2), (3, 4)]], [("real", "f8"), ("imag", "f8")]))
    matlab_empty(file, "none", "double", 0, 0)
    matlab_empty(file, "no_points", "single", 0, 3)
    matlab_empty(file, "no_text", "char", 0, 0)
    cell(file, "mixed", matlab_text(hidden, "e", "x"), matlab_empty(hidden, "f", "char", 0, 0),
         matlab_empty(hidden, "a", "canonical empty", 0, 0),
         matlab_array(hidden, "g", "double", [[1.0]]))
    matlab_array(file, "when", "datetime", np.array([[0xDD000000], [2], [1], [1], [1], [1]], "u4"),
                 MATLAB_object_decode=np.int32(3))
    file.create_group("callback").attrs.update(MATLAB_class=np.bytes_("function_handle"))
    records = file.create_group("records")
    records.attrs["MATLAB_class"] = np.bytes_("struct")
    dataset(records, "side", np.array([[hidden["b"].ref], [hidden["c"].ref]], h5py.ref_dtype))


def r_vectors(file: h5py.File) -> None:
    """As rhdf5's h5write stores vectors with NA."""
    mark = {"rhdf5-NA.OK": np.array([1], "i4")}
    real = np.array([1.5, 0, np.nan])
    real.view("u8")[1] = 0x7FF00000_000007A2
    dataset(file, "count", np.array([3, -2**31, 5], "i4"), **mark)
    dataset(file, "weight", real, **mark)
    dataset(file, "alive", np.array([1, -128, 0], "i1"), **mark, **{"storage.mode": "logical"})
    dataset(file, "site", np.array([b"a", b"NA", b"c"]), **mark, **{"as.na": np.array([1], "i4")})


def neutron_log(file: h5py.File) -> None:
    log = file.create_group("temperature")
    log.attrs["NX_class"] = "NXlog"
    dataset(log, "time", [0, 1.5], units="second", start="2020-03-01T10:00:00-05:00")
    dataset(log, "value", [4.2, 4.3], units="K")


def recording(file: h5py.File) -> None:
    series = file.create_group("probe")
    series.attrs.update(neurodata_type="ElectricalSeries", namespace="core")
    dataset(series, "data", np.array([[2, 2], [4, -4]], "i2"),
            conversion=0.25, offset=0.0, unit="volts")
    dataset(series, "channel_conversion", np.array([1, 2], "f4"), axis=1)
    dataset(series, "starting_time", 10.0, rate=2.0, unit="seconds")


def main(folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    write_netcdf(folder / "july1.nc", reanalysis, 1, 0.25, 285.0)
    write_netcdf(folder / "july2.nc", reanalysis, 2, 0.125, 280.0)
    for fill in (packed, texts, times):
        write_netcdf(folder / f"{fill.__name__}.nc", fill)
        record(folder / f"{fill.__name__}.nc")
    with create(folder / "trial.mat", user_block=512) as file:
        matlab(file)
    for name, write in (("r.h5", r_vectors), ("run.nxs", neutron_log), ("session.nwb", recording)):
        with create(folder / name) as file:
            write(file)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
