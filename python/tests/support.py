import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

import h5read

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "testdata"
COMMAND = ROOT / "bin/h5read"
ROWS = 1_000_000
STATE = h5read.rse("state_run_starts", "state_values")
DEMO = {"timestamp": list(range(10)), "state": [100] * 3 + [200] * 4 + [300] * 3}


def values(*arguments, **keywords):
    return h5read.read(*arguments, **keywords).to_arrow().to_pydict()


def spoil_last_chunk(f, name):
    data = f.create_dataset(name, data=np.arange(400_000), chunks=(10_000,), compression="gzip")
    data.id.write_direct_chunk((390_000,), b"not deflated")


def children(parent=None):
    """Return the commands that a process has started and not yet waited for."""
    found = []
    for path in Path("/proc").glob("[0-9]*/stat"):
        try:
            head, _, rest = path.read_text().rpartition(")")
        except OSError:
            continue
        if head.endswith("(h5read") and int(rest.split()[1]) == (parent or os.getpid()):
            found.append(int(path.parent.name))
    return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return result


def start_python(code, *arguments, **options):
    environment = {**os.environ, "PYTHONPATH": str(ROOT / "python"), **options.pop("env", {})}
    return subprocess.Popen(
        [sys.executable, "-c", code, *map(str, arguments)], env=environment, text=True,
        stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)


def run_python(code, *arguments):
    with start_python(code, *arguments) as python:
        out, err = python.communicate(timeout=120)
    assert (python.returncode, err) == (0, "")
    return out
