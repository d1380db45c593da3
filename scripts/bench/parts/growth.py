"""Time and memory at ten times the rows, columns, files and groups."""

from functools import partial

from harness import SCAN, Bench, Jobs, shape_command, verdict
from measure import Side, in_turn


def grow(bench: Bench, name: str, sides: list[Side], megabytes: int = 0) -> None:
    """Memory must stay under so many megabytes, or else grow no faster than the job."""
    small, large = in_turn(sides, min(bench.repeats, 3))
    growth, most = large.seconds / small.seconds, megabytes or round(10 * small.megabytes)
    bench.row({
        "ten times the": name, "s": f"{small.seconds:.3f} to {large.seconds:.3f}",
        "times as long": f"{growth:.1f}", "target": verdict(12, growth <= 12),
        "MB": f"{small.megabytes:.0f} to {large.megabytes:.0f}",
        "at most": verdict(most, large.megabytes <= most),
    })


def rows(bench: Bench) -> None:
    for name in ("gzip", "small-chunks"):
        files = [bench.workload(name, n * bench.rows) for n in (1, 10)]
        grow(bench, f"rows of {name}", [[SCAN, "-untimed", 0, file] for file in files], 64)


def of_shape(name: str, size: str, count: int, fixed: dict[str, int], bench: Bench) -> None:
    folders = [bench.shape(name, **fixed, **{size: n * count}) for n in (1, 10)]
    grow(bench, f"{size} of {name}, from {count:,}", [shape_command(f) for f in folders])


JOBS: Jobs = {
    "rows": rows,
    "columns": partial(of_shape, "wide", "columns", 1000, {"rows": 5000}),
    "files": partial(of_shape, "many_files", "files", 1000, {}),
    "groups": partial(of_shape, "tree", "groups", 5000, {}),
}
