#!/usr/bin/python3
"""Benchmark h5read beside its peers, and print the tables of docs/performance.md.

Fails if two sides disagree on a checksum. A missed target is marked, and is no failure.
"""

import argparse
import importlib
import re
import subprocess
from pathlib import Path

import chart
from harness import ROOT, SCAN, Bench, Jobs
from parts import PARTS


def paste(page: Path, part: str, lines: list[str]) -> None:
    """Replace what stands between a part's two comments."""
    text = "\n".join([f"<!-- {part} -->", *lines, "", f"<!-- /{part} -->"])
    marked = re.compile(f"<!-- {part} -->.*<!-- /{part} -->", re.DOTALL)
    new, found = marked.subn(lambda _: text, page.read_text())
    page.write_text(new if found else f"{new}\n{text}\n")


def main() -> None:
    parts: dict[str, Jobs] = {part: importlib.import_module(f"parts.{part}").JOBS for part in PARTS}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter,
        epilog="\n".join(f"{part}: {' '.join(jobs)}" for part, jobs in parts.items()),
    )
    parser.add_argument("names", nargs="*", help="the parts or jobs to run, of those below")
    parser.add_argument("--folder", type=Path, default=ROOT / "build/bench", help="for the files")
    parser.add_argument("--rows", type=int, default=20_000_000, help="of the tables")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--chart", type=Path, help="write the chart to this SVG file")
    parser.add_argument("--page", type=Path, help="put the tables of whole parts in this file")
    args = parser.parse_args()
    if unknown := set(args.names).difference(parts, *parts.values()):
        parser.error(f"no part or job is named {', '.join(sorted(unknown))}; --help lists them")
    subprocess.run(["go", "build", "-o", SCAN, "./scripts/bench/scan"], cwd=ROOT, check=True)
    bench = Bench(args.folder.resolve(), args.rows, args.repeats)
    for part, jobs in parts.items():
        bench.header, bench.lines = (), []
        whole = not args.names or part in args.names
        for name, job in jobs.items():
            if whole or name in args.names:
                job(bench)
        if whole and args.page:
            paste(args.page, part, bench.lines)
    if args.chart:
        args.chart.write_text(chart.draw(bench.charted))


if __name__ == "__main__":
    main()
