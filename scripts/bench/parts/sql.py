"""The DuckDB extension beside DuckDB's reading of its own Parquet, in each version of DuckDB."""

from functools import partial
from pathlib import Path

from harness import ROOT, Bench, Jobs
from measure import Resident

LOAD = f"LOAD '{ROOT}/build/h5read.duckdb_extension'"
VERSIONS = ["1.5", "2.0"]


def table(file: Path) -> str:
    state = "h5_rse('state_run_starts', 'state_values')"
    return f"h5_read('{file}', 'timestamp', 'measurement', {state})"


def timer(version: str, setup: str, query: str) -> Resident:
    return Resident([ROOT / f"build/duckdb-{version}/timer", setup, query])


def sums(name: str, source: str) -> str:
    # The sum of floats depends a little on the order in which threads add them.
    state = "length(state)" if name == "labels" else "state"
    totals = f"sum(timestamp), round(sum(measurement)), sum({state})"
    return f"SELECT concat_ws(' ', {totals}) FROM {source}"


def beside_parquet(name: str, compression: str, target: float, bench: Bench) -> None:
    file = bench.workload(name)
    for version in VERSIONS:
        parquet = file.with_suffix(f".duckdb-{version}.parquet")
        if not parquet.exists():
            copy = f"COPY (FROM {table(file)}) TO '{parquet}' (COMPRESSION {compression})"
            with timer(version, f"{LOAD}; {copy}", "SELECT 'written'"):
                pass
        with (
            timer(version, LOAD, sums(name, table(file))) as ours,
            timer(version, "SET parquet_metadata_cache = true", sums(name, f"'{parquet}'")) as peer,
        ):
            bench.compare(f"{name}, DuckDB {version}", target, ours, peer)


def memory(bench: Bench) -> None:
    peaks = []
    for rows in (bench.rows, 10 * bench.rows):
        with timer(VERSIONS[0], LOAD, sums("gzip", table(bench.workload("gzip", rows)))) as ours:
            peaks.append(ours().megabytes)
    result = f"{peaks[0]:.0f} MB to {peaks[1]:.0f} MB"
    bench.check("gzip in DuckDB, ten times the rows", result, "+25%", peaks[1] <= 1.25 * peaks[0])


JOBS: Jobs = {
    "sql-plain": partial(beside_parquet, "plain", "uncompressed", 1.2),
    "sql-short-runs": partial(beside_parquet, "short-runs", "uncompressed", 1.2),
    "sql-gzip": partial(beside_parquet, "gzip", "zstd", 1.2),
    "sql-labels": partial(beside_parquet, "labels", "uncompressed", 1),
    "sql-memory": memory,
}
