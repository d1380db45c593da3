"""The Python package beside h5py with NumPy, both in Debian sid, which has pyarrow."""

from functools import partial
from pathlib import Path

from harness import HERE, ROOT, Bench, Jobs
from measure import Command, Resident, run

TARGETS = {"plain": 1, "gzip": 3.5, "strings": 5}


def in_python(mode: str, way: str, file: Path) -> Command:
    sid = ["env", f"SID_FOLDERS={file.parent.resolve()}", ROOT / "scripts/sid.sh"]
    return [*sid, "python3", HERE / "in_python.py", mode, way, file]


def to_numpy(name: str, bench: Bench) -> None:
    file = bench.workload(name)
    with Resident(in_python("serve", "to_numpy", file)) as ours:
        with Resident(in_python("serve", "h5py", file)) as peer:
            bench.compare(f"`to_numpy()`, {name}", TARGETS[name], ours, peer)


def peak(way: str, file: Path) -> dict[str, float]:
    sizes = run(in_python("peak", way, file)).answer
    assert isinstance(sizes, dict)
    return sizes


def memory(bench: Bench) -> None:
    """Python's growth, and the whole of the command, when their sum is largest."""
    for name in TARGETS:
        mb = peak("to_numpy", bench.workload(name))
        ratio = (mb["python"] + mb["command"]) / mb["result"]
        result = f"{mb['python']:.0f} + {mb['command']:.0f} MB for {mb['result']:.0f}: {ratio:.2f}"
        bench.check(f"`to_numpy()`, {name}, peak to result", result, 1.2, ratio <= 1.2)
    peaks = [peak("batches", bench.workload("gzip", n * bench.rows)) for n in (1, 10)]
    small, large = (mb["python"] + mb["command"] for mb in peaks)
    result = " to ".join(f"{mb['python']:.0f} + {mb['command']:.0f} MB" for mb in peaks)
    bench.check("`batches()`, gzip, ten times the rows", result, "flat", large <= 1.2 * small)


JOBS: Jobs = {f"python-{name}": partial(to_numpy, name) for name in TARGETS}
JOBS["python-memory"] = memory
