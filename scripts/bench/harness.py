"""What the parts of the benchmark share: its files, and the rows of its Markdown tables."""

import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from measure import Resident, Side, after_start_up, in_turn, run

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
H5READ, SCAN = ROOT / "bin/h5read", ROOT / "bin/scan"
# The table of a workload, as the command spells it.
COLUMNS = ["timestamp", "measurement", "--rse", "state_run_starts,state_values"]


def verdict(target: object, met: bool) -> str:
    return f"{target}" if met else f"{target} MISSED"


def baseline(job: str, *paths: Path, untimed: int = 1) -> Resident:
    """h5py's side of a workload."""
    return Resident([sys.executable, HERE / "baseline.py", job, *paths], untimed)


def shape_baseline(folder: Path) -> Resident:
    """h5py's side of a shape."""
    return Resident([sys.executable, HERE / "shapes.py", "read", folder])


def shape_command(folder: Path) -> Side:
    """h5read's side of a shape."""
    listed = folder.name.startswith("tree")
    words = ["ls", folder / "data.h5"] if listed else [folder / "*.h5", "x"]
    return after_start_up([H5READ, *words, "--format", "arrow"])


@dataclass
class Bench:
    folder: Path
    rows: int
    repeats: int
    # The name, ratio and target of each comparison that goes into the chart.
    charted: list[tuple[str, float, float]] = field(default_factory=list)
    header: Sequence[str] = ()
    # What the current part has printed.
    lines: list[str] = field(default_factory=list)

    def workload(self, name: str, rows: int = 0) -> Path:
        """Return a file of workloads.py, which is written if it is not there."""
        rows = rows or self.rows
        path = self.folder / str(rows) / f"{name}.h5"
        write_once(path, HERE / "workloads.py", path.parent, rows, name)
        return path

    def shape(self, name: str, **sizes: int) -> Path:
        """Return the folder of one of shapes.py, which is written if it is not there."""
        words = [name, *(f"{size}={n}" for size, n in sizes.items())]
        folder = self.folder / "shapes" / "-".join(words)
        write_once(folder / "data.h5", HERE / "shapes.py", "write", folder, *words)
        return folder

    def row(self, cells: dict[str, object]) -> None:
        """Print a row, under a header of its keys unless the row before has the same."""
        lines: list[Sequence[object]] = [list(cells.values())]
        if list(cells) != self.header:
            self.header = list(cells)
            lines = [self.header, ["---"] * len(cells), *lines]
            self.say("")
        for line in lines:
            self.say("| " + " | ".join(map(str, line)) + " |")

    def say(self, line: str) -> None:
        self.lines.append(line)
        print(line, flush=True)

    def check(self, name: str, result: str, target: object, met: bool) -> None:
        self.row({"check": name, "result": result, "target": verdict(target, met)})

    def compare(
        self, name: str, target: float, ours: Side, peer: Side,
        megabytes: int = 0, repeats: int = 0, chart: bool = False,
    ) -> None:
        """Print how many times as fast as the peer we are. Our answer, if any, must be its."""
        h5read, other = in_turn([ours, peer], repeats or self.repeats)
        if h5read.answer and h5read.answer != other.answer:
            sys.exit(f"{name}: h5read gave {h5read.answer}, the peer {other.answer}")
        ratio = other.seconds / h5read.seconds
        self.row({
            "job": name, "peer, s": f"{other.seconds:.3f}", "h5read, s": f"{h5read.seconds:.3f}",
            "ratio": f"{ratio:.2f}", "target": verdict(target, ratio >= target),
            "peer, MB": f"{other.megabytes:.0f}", "h5read, MB": f"{h5read.megabytes:.0f}",
            "at most": verdict(megabytes, h5read.megabytes <= megabytes) if megabytes else "",
        })
        if chart:
            self.charted.append((name, ratio, target))


Jobs = dict[str, Callable[[Bench], None]]


def write_once(path: Path, *script: object) -> None:
    if not path.exists():
        print(f"Writing {path}", file=sys.stderr, flush=True)
        run([sys.executable, *script])
        os.sync()
