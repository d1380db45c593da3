"""Checks that the command ends cleanly on truncated and bit-damaged copies of the fixtures.

Every run must end with status 0, or with status 1 and one plain message that names the file, and
must leave no partial output. A copy depends only on the seed, its number and the fixtures.
"""

import argparse
import functools
import io
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py

TESTDATA = Path(__file__).resolve().parent.parent / "testdata"
# How often each is picked. Checksums in the latest format stop most damage before it is parsed.
FIXTURES = {
    "types.h5": 8, "layouts_v1.h5": 6, "layouts.h5": 2, "filters.h5": 3, "runs.h5": 3, "run.h5": 1,
    "userblock.mat": 1, "links/inside/source.h5": 2, "conventions/anndata.h5": 1,
    "conventions/nexus.h5": 1, "conventions/nwb.h5": 1, "conventions/pandas.h5": 3,
    "conventions/sparse.h5": 1, "blosc2.h5": 3, "conventions/lh5.h5": 1,
    "conventions/logs.h5": 1, "conventions/matlab.h5": 1, "conventions/series.h5": 1,
    "conventions/pandas_modern.h5": 1, "conventions/pandas_python2.h5": 1,
    "meaning/packed.nc": 1, "meaning/times.nc": 1, "meaning/texts.nc": 1, "meaning/trial.mat": 1,
    "meaning/run.nxs": 1, "meaning/session.nwb": 1, "grids/weather.nc": 1, "grids/oddities.nc": 1,
}
FORMATS = ["csv", "jsonl", "arrows", "feather", "parquet"]

CPU_SECONDS = 30
WALL_SECONDS = 300
CAPS = ["prlimit", f"--data={2 << 30}", f"--cpu={CPU_SECONDS}", "--core=0"]
# A damaged shape can declare an endless table, which is no fault to write out.
BOUNDS = ["--limit", "10000", "--max-memory", "1MiB"]

CONTAINED = {
    "reading crashed": "contained crash",
    "stuck in a loop": "contained spin",
    "ran out of memory": "contained memory exhaustion",
    "of memory in one step": "contained memory exhaustion",
}
ACCEPTED = ["read", "clean error", *dict.fromkeys(CONTAINED.values())]
NOISE = re.compile(r"goroutine \d|HDF5-DIAG|SIG[A-Z]{3,4}\b|(free|malloc|realloc)\(\)|%!\w")


class Recorder(io.BytesIO):
    """A file that notes which bytes libhdf5 asks for."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self.touched: set[int] = set()

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer)
        self.touched.update(range(start, start + count))
        return count


@functools.cache
def content_of(fixture: str) -> bytes:
    return (TESTDATA / fixture).read_bytes()


@functools.cache
def targets_of(fixture: str) -> list[str]:
    """The datasets to read, or the groups where the fixture is about tables."""
    tables = fixture.startswith(("conventions/", "run"))
    paths = ["/"] if fixture == "run.h5" else []
    with h5py.File(TESTDATA / fixture) as file:
        def note(name: str, node: Any) -> None:
            if isinstance(node, h5py.Group) == tables:
                paths.append("/" + name)

        file.visititems(note)
    return [path for path in paths if not re.search(r"^/(huge|bad)\b|[,=]", path)]


def stored_bytes(dataset: h5py.h5d.DatasetID) -> list[range]:
    """Where the values are. Asking also makes libhdf5 walk the chunk index."""
    if dataset.get_create_plist().get_layout() == h5py.h5d.CHUNKED:
        chunks = map(dataset.get_chunk_info, range(min(dataset.get_num_chunks(), 50)))
        return [range(c.byte_offset, c.byte_offset + c.size) for c in chunks if c.size]
    start = dataset.get_offset()
    return [range(start, start + dataset.get_storage_size())] if start else []


@functools.cache
def places_of(fixture: str, target: str) -> dict[str, list[int]]:
    """The offsets that reading target depends on, by what they hold."""
    content = content_of(fixture)
    recorder = Recorder(content)
    with h5py.File(recorder) as file:
        nodes = [file[target]]
        if isinstance(nodes[0], h5py.Group):
            nodes[0].visititems(lambda _, node: nodes.append(node))
        stored = [r for n in nodes if isinstance(n, h5py.Dataset) for r in stored_bytes(n.id)]
        starts = [file.userblock_size + h5py.h5o.get_info(node.id).addr for node in nodes]
    heaps = [m.start() + i for m in re.finditer(b"GCOL", content) for i in range(4096)]

    def in_use(offsets: Any) -> list[int]:
        return [at for at in offsets if at < len(content) and any(content[max(at - 7, 0):at + 1])]

    places = {
        "header": in_use(start + i for start in starts for i in range(256)),
        "metadata": in_use(sorted(recorder.touched)),
        "heap": in_use(heaps),
        "values": [at for extent in stored for at in extent[:512] if at < len(content)],
    }
    return {kind: offsets for kind, offsets in places.items() if offsets}


def damaged(rng: random.Random, fixture: str, target: str) -> bytes:
    content = bytearray(content_of(fixture))
    if rng.random() < 0.05:
        return bytes(content[:rng.randrange(len(content))])
    places = places_of(fixture, target)
    weights = {"header": 5, "metadata": 3, "heap": 1, "values": 2}
    kind = rng.choices(list(places), [weights[kind] for kind in places])[0]
    for at in rng.choices(places[kind], k=rng.choice([1, 1, 2, 4, 8])):
        content[at] ^= 1 << rng.randrange(8) if rng.random() < 0.7 else rng.randrange(1, 256)
    return bytes(content)


@dataclass
class Run:
    arguments: list[str]
    outcome: str
    stderr: str


def judge(status: int, stderr: str, source: str, written: list[str], wanted: list[str]) -> str:
    lines = stderr.split("\n")[:-1]
    errors = [line for line in lines if not line.startswith("h5read: warning: ")]
    if "internal error" in stderr:
        return "internal error"
    if status not in (0, 1):
        return f"exit status {status}"
    if len(errors) != status or NOISE.search(stderr) or stderr[-1:] not in ("", "\n"):
        return "noise on stderr"
    if written != (wanted if status == 0 else []):
        return "partial or missing output"
    if status == 0:
        return "read"
    if not errors[0].startswith(f"h5read: {source}: "):
        return "message without the file"
    if "was killed" in errors[0]:
        return "over the time cap"
    return next((kind for text, kind in CONTAINED.items() if text in errors[0]), "clean error")


def crashes_in_go(call: list[str], folder: Path) -> bool:
    """The supervisor hides our own panics too, so this repeats a crash without it."""
    trace = subprocess.run(
        call, cwd=folder, timeout=WALL_SECONDS, env={**os.environ, "H5READ_DEBUG": "1"},
        stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
    ).stderr
    return re.search(rb"^(panic: |fatal error: stack overflow)", trace, re.MULTILINE) is not None


def run(command: Path, folder: Path, source: str, arguments: list[str]) -> Run:
    (folder / "out").mkdir()
    call = [*CAPS, str(command), *arguments]
    try:
        done = subprocess.run(
            call, cwd=folder, timeout=WALL_SECONDS,
            stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE,
        )
        stderr = done.stderr.decode(errors="replace")
        written = [f"out/{path.name}" for path in (folder / "out").iterdir()]
        wanted = arguments[-1:] if "-o" in arguments else []
        outcome = judge(done.returncode, stderr, source, written, wanted)
        if outcome == "contained crash" and crashes_in_go(call, folder):
            outcome = "internal error"
    except subprocess.TimeoutExpired:
        outcome, stderr = "over the time cap", ""
    shutil.rmtree(folder / "out")
    return Run(arguments, outcome, stderr)


def try_copy(options: argparse.Namespace, number: int) -> list[Run]:
    """Reads one copy directly, and then in one other way."""
    rng = random.Random(f"{options.seed}/{number}")
    fixture = rng.choices(list(FIXTURES), list(FIXTURES.values()))[0]
    target = rng.choice(targets_of(fixture))
    source = f"{number}-{Path(fixture).name}"
    direct = [source, target, *BOUNDS]
    others = [[*direct, "--hyperslab"], ["ls", source], ["attrs", source]]
    if fixture.startswith(("conventions/", "meaning/", "grids/")):
        others += [[*direct, "--decode"], [*direct, "--decode", "--flatten"]]
    if fixture.startswith(("meaning/", "grids/", "layouts")):
        others += [[*direct, "--tidy"], [*direct, "--tidy", "--decode"]]
    other = rng.choice(others)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if fixture.startswith("links/"):
            shutil.copytree((TESTDATA / fixture).parent, folder, symlinks=True, dirs_exist_ok=True)
        (folder / source).write_bytes(damaged(rng, fixture, target))
        runs = []
        for arguments in (direct, other):
            output = ["-o", f"out/t.{rng.choice(FORMATS)}"] if rng.random() < 0.7 else []
            runs.append(run(options.command, folder, source, arguments + output))
        if options.keep and any(r.outcome not in ("read", "clean error") for r in runs):
            shutil.copy(folder / source, options.keep)
    return runs


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", type=lambda path: Path(path).resolve(), help="the h5read binary")
    parser.add_argument("--copies", type=int, default=300)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--processes", type=int, default=2)
    parser.add_argument("--keep", type=Path, help="a folder for copies that crash, spin or fail")
    options = parser.parse_args()
    if options.keep:
        options.keep.mkdir(parents=True, exist_ok=True)

    counts = Counter(dict.fromkeys([*ACCEPTED, "internal error"], 0))
    with ProcessPoolExecutor(options.processes) as pool:
        for runs in pool.map(functools.partial(try_copy, options), range(options.copies)):
            for r in runs:
                counts[r.outcome] += 1
                failed = r.outcome not in ACCEPTED
                if failed or options.keep and r.outcome in CONTAINED.values():
                    print(f"{'FAILED, ' * failed}{r.outcome}: h5read {' '.join(r.arguments)}")
                    print(r.stderr[-1000:] * failed, end="", flush=True)
    print(f"{options.copies} copies with seed {options.seed}, {counts.total()} runs")
    for outcome, count in counts.items():
        print(f"{count:7}  {outcome}")
    if not counts["read"]:
        print("FAILED: no copy was read, so the command may not work at all")
        return 1
    return int(any(count for outcome, count in counts.items() if outcome not in ACCEPTED))


if __name__ == "__main__":
    sys.exit(main())
