#!/usr/bin/python3
"""Compare h5read --decode with xarray and cftime: conform_netcdf.py H5READ PATH...

H5READ is the built command; each PATH is a file or a folder, of which the netCDF-4 files count.
Every variable is read as a column, and with --tidy as a grid beside its coordinates.

Needs Debian's python3-xarray and python3-netcdf4. Exits 1 on any difference.
"""

import json
import math
import subprocess
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import Any

import cftime
import h5py
import netCDF4
import numpy as np
import xarray as xr

REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")
NON_FINITE = {"NaN": None, "Infinity": math.inf, "-Infinity": -math.inf}


def is_netcdf(path: Path) -> bool:
    if not path.is_file() or not h5py.is_hdf5(path):
        return False
    # A search of the bytes, since some of the other files take libhdf5 down.
    return path.suffix in (".nc", ".nc4") or b"_NCProperties" in path.read_bytes()


def groups_of(group: netCDF4.Group) -> Iterator[str]:
    yield group.path
    for child in group.groups.values():
        yield from groups_of(child)


def instant(count: Any, units: str, calendar: str) -> str:
    """A time as JSON Lines shows it: in the Gregorian calendar, whatever it was counted in."""
    if units.startswith("nanoseconds"):  # which cftime lacks, and xarray writes
        epoch = np.datetime64(units.partition(" since ")[2], "ns")
        return f"{epoch + np.timedelta64(int(count), 'ns')}Z"
    date = cftime.num2date(count, units, calendar)
    since: timedelta = date - cftime.datetime(1970, 1, 1, calendar=date.calendar)
    return f"{np.datetime64(since // timedelta(microseconds=1), 'us')}Z"


def decoded(variable: xr.DataArray, names: dict[int, str]) -> np.ndarray:
    """xarray's values as Python objects, with None for what is missing."""
    units = str(variable.attrs.get("units"))
    calendar = variable.attrs.get("calendar", "standard").lower()

    def plain(value: Any) -> Any:
        if value is None or value != value:
            return None
        if isinstance(value, bytes):
            return value.decode()
        if " since " in units.lower() and calendar in REAL_CALENDARS:
            return instant(value, units, calendar)
        return names.get(value, str(int(value))) if names else value

    return np.vectorize(plain, [object])(variable.values.astype(object))


def inherit_bounds(dataset: xr.Dataset) -> None:
    """Give a time's bounds its units and calendar, which xarray does only if it decodes times."""
    for time in dataset.variables.values():
        bounds = dataset.variables.get(time.attrs.get("bounds") or time.attrs.get("climatology"))
        if bounds is not None and " since " in str(time.attrs.get("units")):
            for key in {"units", "calendar"} & set(time.attrs):
                bounds.attrs.setdefault(key, time.attrs[key])


def variables_of(path: Path) -> Iterator[tuple[str, xr.DataArray, np.ndarray]]:
    """Each variable's path, the variable, and its decoded values."""
    with netCDF4.Dataset(path) as file:
        for group in groups_of(file):
            stored = file if group == "/" else file[group]
            # xarray refuses a coordinate of several dimensions.
            refused = [n for n, v in stored.variables.items()
                       if n in v.dimensions and v.ndim > 1 and v.dtype != "S1"]
            with warnings.catch_warnings(action="ignore"), xr.open_dataset(
                path, group=group, drop_variables=refused,
                decode_times=False, decode_timedelta=False, decode_coords=False,
            ) as dataset:
                inherit_bounds(dataset)
                for name in map(str, dataset.variables):
                    enum = getattr(stored[name].datatype, "enum_dict", {})
                    values = decoded(dataset[name], {v: k for k, v in enum.items()})
                    clashes = name in stored.dimensions and name not in dataset[name].dims
                    leaf = f"_nc4_non_coord_{name}" if clashes else name
                    yield f"{group.rstrip('/')}/{leaf}", dataset[name], values


def same(want: Any, got: Any, tolerance: float) -> bool:
    if isinstance(want, list):
        return (isinstance(got, list) and len(want) == len(got)
                and all(same(w, g, tolerance) for w, g in zip(want, got)))
    if not isinstance(want, str) and isinstance(got, str):
        got = NON_FINITE.get(got, got)
    if isinstance(want, float) and isinstance(got, (int, float)):
        return want == got or abs(want - got) <= tolerance * (1 + abs(want)) or (
            want == np.float32(got))
    return bool(want == got)


def tolerance_of(variable: xr.DataArray) -> float:
    """xarray unpacks small integers in float32, where h5read takes float64."""
    if variable.dtype != "f4" or not {"scale_factor", "add_offset"} & set(variable.encoding):
        return 0
    return 3e-7 * (1 + abs(float(variable.encoding.get("add_offset", 0))))


def differences(command: list[str], want: list[tuple[list[Any], float]]) -> Iterator[str]:
    """Compare a command's columns, in order, with lists of values and their tolerances."""
    done = subprocess.run([*command, "--decode", "--format", "jsonl"], capture_output=True)
    if done.returncode:
        yield done.stderr.decode().strip()
        return
    rows = [list(json.loads(line).values()) for line in done.stdout.splitlines()]
    if any(len(row) != len(want) for row in rows) or len(rows) != len(want[-1][0]):
        yield f"{len(rows)} rows such as {rows[:1]}, for {len(want[-1][0])} of {len(want)} columns"
        return
    for column, (values, tolerance) in enumerate(want):
        for number, (value, row) in enumerate(zip(values, rows)):
            if not same(value, row[column], tolerance):
                yield f"row {number}, column {column}: {row[column]!r:.200} for {value!r:.200}"
                return


def check(h5read: str, path: Path) -> Iterator[tuple[str, str | None]]:
    """Each comparison's name, and what differs."""
    found = {name: (variable, values) for name, variable, values in variables_of(path)}

    def coordinate(name: str, dimension: str, size: int) -> tuple[np.ndarray, float]:
        for parent in Path(name).parents:
            variable, values = found.get(str(parent / dimension), (None, np.empty(0)))
            if variable is not None and variable.shape == (size,):
                return values, tolerance_of(variable)
        return np.arange(size).astype(object), 0

    for name, (variable, values) in found.items():
        command, tolerance = [h5read, str(path), name], tolerance_of(variable)
        yield name, next(differences(command, [(np.atleast_1d(values).tolist(), tolerance)]), None)
        if variable.ndim == 0 or variable.name in variable.dims:
            continue
        axes = [coordinate(name, str(d), n) for d, n in zip(variable.dims, values.shape)]
        cells = np.indices(values.shape).reshape(values.ndim, values.size)
        want = [(axis[places].tolist(), slack) for (axis, slack), places in zip(axes, cells)]
        want.append((values.ravel().tolist(), tolerance))
        yield f"{name} --tidy", next(differences([*command, "--tidy"], want), None)


def main(h5read: str, *paths: str) -> int:
    files = [p for path in map(Path, paths) for p in (sorted(path.rglob("*")) or [path])]
    tally: Counter[str] = Counter()
    for path in filter(is_netcdf, files):
        tally["files"] += 1
        for name, problem in check(h5read, path):
            tally["failed" if problem else "passed"] += 1
            if problem:
                print(f"{path}: {name}: {problem}")
    print(f"{tally['passed']} passed, {tally['failed']} failed, in {tally['files']} files")
    return int(tally["failed"] > 0 or not tally["passed"])


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if len(sys.argv) > 2 else __doc__)
