"""What a second core, an index and a limit save."""

import subprocess
import sys
from pathlib import Path

from harness import COLUMNS, H5READ, SCAN, Bench, Jobs
from measure import Command, in_turn, run


def threads(bench: Bench) -> None:
    file = bench.workload("gzip")
    one, two = in_turn([[SCAN, "-threads", n, file] for n in (1, 2)], bench.repeats)
    gain = one.seconds / two.seconds
    bench.check("gzip, two threads against one", f"{gain:.2f} times", 1.7, gain >= 1.7)


def indexed(bench: Bench) -> None:
    file = bench.workload("gzip")

    def timestamp(at: int) -> int:
        command = [H5READ, file, "timestamp", "--rows", f"{at}:{at + 1}"]
        return int(subprocess.check_output([str(word) for word in command]).split()[1])

    low, high = (timestamp(bench.rows // 2 + step) for step in (0, bench.rows // 1000))
    ranged = ["-where", f"timestamp >= {low} AND timestamp < {high}", file]
    index = Path(f"{file}.h5read-index")
    index.unlink(missing_ok=True)
    want = run([SCAN, *ranged]).answer
    run([H5READ, "index", file, "timestamp"])
    for when, untimed in (("first", 0), ("second", 1)):
        scan = [SCAN, "-untimed", untimed]
        full, narrow = in_turn([[*scan, file], [*scan, *ranged]], bench.repeats)
        if narrow.answer != want:
            sys.exit(f"with the index: {narrow.answer}, without: {want}")
        gain = full.seconds / narrow.seconds
        name = f"gzip, indexed 0.1% against a full scan, as a process's {when} scan"
        bench.check(name, f"{gain:.0f} times", 20, gain >= 20)
    index.unlink()


def limit(bench: Bench) -> None:
    for name, rows in (("short-runs", bench.rows), ("small-chunks", 10 * bench.rows)):
        command = [H5READ, bench.workload(name, rows), *COLUMNS, "--limit", 10]
        ms = 1000 * in_turn([command], bench.repeats)[0].seconds
        bench.check(f"{name}, {rows:,} rows, `--limit 10`", f"{ms:.0f} ms", "50 ms", ms < 50)


def start_up(bench: Bench) -> None:
    commands: list[Command] = [[H5READ, "--version"], ["h5ls", "-V"]]
    ours, peer = (1000 * side.seconds for side in in_turn(commands, 10 * bench.repeats))
    bench.check("`--version`", f"{ours:.1f} ms", f"`h5ls -V`, {peer:.1f} ms", ours <= peer)


JOBS: Jobs = {"start-up": start_up, "threads": threads, "indexed": indexed, "limit": limit}
