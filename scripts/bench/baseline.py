#!/usr/bin/python3
"""What a Python user does today: baseline.py JOB FILE [OUTPUT].

scan    read the columns with h5py, expand runs with numpy.repeat, sum each column
filter  the same, over the rows where state == 42
csv     write the table with pandas

It runs once for each line of input (see warm.py), and answers with the rows and one
checksum a column. A checksum is the wrapping 64-bit sum of the values' bit
patterns, or of the byte lengths for text, so every value has to be read.
"""

import sys
from typing import Any

import h5py
import hdf5plugin  # noqa: F401  (registers the filters)
import numpy as np
import pandas as pd
from warm import serve


def read(f: h5py.File) -> dict[str, Any]:
    if "records" in f:
        records = f["records"][:]
        return {name: records[name] for name in records.dtype.names}
    if "name" in f:
        return {"name": f["name"][:]}
    timestamp, values = f["timestamp"][:], f["state_values"][:]
    if values.dtype == object:
        values = values.astype("S")  # numpy's fastest form of text
    lengths = np.diff(f["state_run_starts"][:], append=len(timestamp))
    state = np.repeat(values, lengths)
    return {"timestamp": timestamp, "measurement": f["measurement"][:], "state": state}


def checksum(column: Any) -> int:
    if column.dtype == object:
        return sum(map(len, column))
    if column.dtype.kind == "S":
        return int(np.count_nonzero(column.view("u1")))
    return int(column.view(f"u{column.itemsize}").sum(dtype="u8"))


def main(job: str, path: str, output: str | None = None) -> dict[str, object]:
    with h5py.File(path) as f:
        table = read(f)
    if job == "filter":
        keep = table["state"] == 42
        table = {name: column[keep] for name, column in table.items()}
    if job == "csv":
        pd.DataFrame(table).to_csv(output, index=False)
    sums = [checksum(column) for column in table.values()]
    rows = len(next(iter(table.values())))
    return {"rows": rows, "sums": sums}


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[1] not in ("scan", "filter", "csv"):
        sys.exit(__doc__)
    serve(lambda: main(*sys.argv[1:]))
