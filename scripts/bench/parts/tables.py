"""Tables of three columns, beside h5py with NumPy, and pandas."""

import sys
from functools import partial
from pathlib import Path

from harness import COLUMNS, H5READ, ROOT, SCAN, Bench, Jobs, baseline
from measure import run

TARGETS = {
    "plain": 3, "short-runs": 3.5, "labels": 2.5, "gzip": 6, "small-chunks": 6,
    "lzf": 8, "blosc": 3.5, "records": 7, "strings": 10,
}


def scan(name: str, bench: Bench) -> None:
    file = bench.workload(name)
    with baseline("scan", file) as peer:
        bench.compare(name, TARGETS[name], [SCAN, file], peer, chart=True)
        if name == "labels":
            reusing = [SCAN, "-reuse", file]
            bench.compare("labels, `ReusingAllocator`", TARGETS[name], reusing, peer)


def filtered(bench: Bench) -> None:
    file = bench.workload("gzip")
    with baseline("filter", file) as peer:
        bench.compare("filter", 10, [SCAN, "-where", "state = 42", file], peer, chart=True)


def to_csv(bench: Bench) -> None:
    file = bench.workload("gzip")
    ours, theirs = file.with_suffix(".csv"), file.with_name("pandas.csv")
    # pandas takes so long that one run of it stands for all, and a warm heap gains it nothing.
    with baseline("csv", file, theirs, untimed=0) as peer:
        once = peer()
    theirs.unlink()
    bench.compare("csv", 25, [H5READ, file, *COLUMNS, "-o", ours], lambda: once, chart=True)
    check_export(ours, once.answer)
    ours.unlink()


def to_parquet(bench: Bench) -> None:
    file = bench.workload("gzip")
    ours = file.with_suffix(".parquet")
    with baseline("scan", file) as peer:
        bench.compare("parquet", 2, [H5READ, file, *COLUMNS, "-o", ours], peer, chart=True)
        check_export(ours, peer().answer)
    ours.unlink()


def check_export(path: Path, want: object) -> None:
    """Have DuckDB read an export, and compare its sums with the baseline's."""
    sums = "[sum(timestamp) % 18446744073709551616, sum(measurement::FLOAT::BIT::UINTEGER), "
    sql = f"SELECT count(*) AS rows, {sums} sum(state)] AS sums FROM '{path}'"
    got = run(["node", ROOT / "scripts/readers/duckdb.mjs", sql]).answer
    if got != want:
        sys.exit(f"{path}: DuckDB read {got}, the baseline {want}")


JOBS: Jobs = {name: partial(scan, name) for name in TARGETS}
JOBS |= {"filter": filtered, "csv": to_csv, "parquet": to_parquet}
