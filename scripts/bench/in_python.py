"""Read a workload into Python's memory: in_python.py serve|peak WAY FILE.

WAY is h5py (with numpy.repeat), to_numpy or batches. `serve` times it for measure.Resident on a
warm heap. `peak` reads once, and prints the size of the result, and what was held for it.
"""

import contextlib
import json
import math
import os
import sys
import threading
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


def megabytes(field: str, pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{field}:")[1].split()[0]) / 1024


def children(pid: int) -> list[int]:
    return [*map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split())]


def peak(way: str, path: str) -> dict[str, float]:
    """Sample the peaks so far of Python's growth and of the command, and keep the largest sum."""
    me, done = os.getpid(), threading.Event()
    before = megabytes("VmRSS", me)
    samples = []

    def watch() -> None:
        most = 0.0
        while not done.wait(0.001):
            with contextlib.suppress(OSError, IndexError):  # a process has just ended
                for supervisor in children(me):
                    for worker in children(supervisor):
                        command = megabytes("VmHWM", worker) + megabytes("RssAnon", supervisor)
                        command -= megabytes("RssShmem", me)  # which both have mapped
                        if (python := megabytes("VmHWM", me) - before) + command > most:
                            most = python + command
                            samples.append((python, command))

    watcher = threading.Thread(target=watch)
    watcher.start()
    table = read(way, path)
    done.set()
    watcher.join()
    python, command = max(samples[-1], (megabytes("VmHWM", me) - before, 0.0), key=sum)
    size = sum(column.nbytes for column in table.values())
    objects = (value for column in table.values() if column.dtype == object for value in column)
    size += sum(math.ceil(sys.getsizeof(value) / 16) * 16 for value in objects)  # as allocated
    return {"result": size / 2**20, "python": python, "command": command}


if __name__ == "__main__":
    if sys.argv[1] == "serve":
        serve(lambda: timed(*sys.argv[2:]))
    else:
        print(json.dumps(peak(*sys.argv[2:])))
