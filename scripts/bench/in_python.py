"""Read a workload into Python's memory: in_python.py serve|peak WAY FILE.

WAY is h5py (with numpy.repeat), to_numpy or batches. `serve` times it for measure.Resident on a
warm heap. `peak` reads once, and prints the size of the result, and how much Python grew for it.
"""

import json
import math
import sys
import time
from pathlib import Path
from typing import Any

import baseline
import h5py
from warm import serve

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "python"))
import h5read  # noqa: E402


def read(way: str, path: str) -> dict[str, Any]:
    if way == "h5py":
        with h5py.File(path) as f:
            return baseline.read(f)
    state = h5read.rse("state_run_starts", "state_values")
    columns = ["name"] if Path(path).stem == "strings" else ["timestamp", "measurement", state]
    table = h5read.read(path, *columns)
    if way == "to_numpy":
        return dict(table.to_numpy())
    for _ in table.batches():
        pass
    return {}


def timed(way: str, path: str) -> dict[str, object]:
    """The sums and the freeing of the result are no part of the time."""
    began = time.perf_counter()
    table = read(way, path)
    seconds = time.perf_counter() - began
    return {"seconds": seconds, "sums": [baseline.checksum(column) for column in table.values()]}


def megabytes(field: str) -> float:
    return int(Path("/proc/self/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def peak(way: str, path: str) -> dict[str, float]:
    before = megabytes("VmRSS")
    table = read(way, path)
    python = megabytes("VmHWM") - before
    size = sum(column.nbytes for column in table.values())
    objects = (value for column in table.values() if column.dtype == object for value in column)
    size += sum(math.ceil(sys.getsizeof(value) / 16) * 16 for value in objects)  # as allocated
    return {"result": size / 2**20, "python": python}


if __name__ == "__main__":
    if sys.argv[1] == "serve":
        serve(lambda: timed(*sys.argv[2:]))
    else:
        print(json.dumps(peak(*sys.argv[2:])))
