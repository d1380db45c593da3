"""The most that a reader could gain where there is little to do but copy the file."""

from functools import partial
from pathlib import Path

from harness import SCAN, Bench, Jobs, baseline, shape_baseline, shape_command
from measure import Side, in_turn


def bound(bench: Bench, name: str, file: Path, ours: Side, peer: Side) -> None:
    bare, h5read, other = in_turn([[SCAN, "-bare", file], ours, peer], bench.repeats)
    bench.row({
        "job": name, "bare copy, s": f"{bare.seconds:.3f}",
        "GB/s": f"{file.stat().st_size / bare.seconds / 1e9:.0f}",
        "its ratio": f"{other.seconds / bare.seconds:.2f}",
        "h5read's ratio": f"{other.seconds / h5read.seconds:.2f}",
    })


def of_table(name: str, bench: Bench) -> None:
    file = bench.workload(name)
    with baseline("scan", file) as peer:
        bound(bench, name, file, [SCAN, file], peer)


def of_shape(name: str, bench: Bench) -> None:
    folder = bench.shape(name)
    with shape_baseline(folder) as peer:
        bound(bench, name, folder / "data.h5", shape_command(folder), peer)


JOBS: Jobs = {f"bare-{name}": partial(of_table, name) for name in ("plain", "short-runs")}
JOBS |= {f"bare-{name}": partial(of_shape, name) for name in ("matrix", "fixed_text", "wide")}
