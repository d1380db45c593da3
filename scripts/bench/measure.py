"""Run commands in turn, and take their times and peak memory.

Nothing large is imported here: Linux counts the parent's memory in a child's peak.
"""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    # The rows and checksums, where the command prints them.
    answer: object


Command = Sequence[object]
# One side of a comparison: a command to run afresh, or a function that times itself.
Side = Command | Callable[[], Run]


def run(command: Command, stdout: int = subprocess.PIPE) -> Run:
    """Take the time that a command reports as JSON, or else that of its whole process."""
    words = [str(word) for word in command]
    began = time.perf_counter()
    with subprocess.Popen(words, stdout=stdout) as child:
        output = child.stdout.read() if child.stdout else b""
        _, status, usage = os.wait4(child.pid, 0)
    elapsed = time.perf_counter() - began
    if status:
        sys.exit(f"failed: {' '.join(words)}")
    report = json.loads(output) if output.startswith(b"{") else {}
    return Run(report.pop("seconds", elapsed), usage.ru_maxrss / 1024, report)


def after_start_up(command: Command) -> Side:
    """Discard a command's output, and take off the time of its --version, but at most half."""
    def timed() -> Run:
        start_up, whole = run([command[0], "--version"]), run(command, subprocess.DEVNULL)
        return Run(max(whole.seconds - start_up.seconds, whole.seconds / 2), whole.megabytes, {})

    return timed


class Resident:
    """A side whose script calls warm.serve: it stays in one process, which its first run warms."""

    def __init__(self, command: Command, untimed: int = 1) -> None:
        self.words, self.untimed = [str(word) for word in command], untimed

    def __enter__(self) -> "Resident":
        self.child = subprocess.Popen(self.words, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        for _ in range(self.untimed):
            self()
        return self

    def __call__(self) -> Run:
        assert self.child.stdin and self.child.stdout
        os.write(self.child.stdin.fileno(), b"\n")
        report = json.loads(self.child.stdout.readline() or sys.exit(f"failed: {self.words}"))
        return Run(report.pop("seconds"), report.pop("megabytes"), report)

    def __exit__(self, *_: object) -> None:
        self.child.communicate()


def in_turn(sides: Sequence[Side], repeats: int) -> list[Run]:
    """Alternate the sides, so that they share the machine's moods.

    Each gets its median time and its highest peak.
    """
    rounds = [[side() if callable(side) else run(side) for side in sides] for _ in range(repeats)]
    return [
        Run(
            statistics.median(r.seconds for r in runs),
            max(r.megabytes for r in runs),
            runs[0].answer,
        )
        for runs in zip(*rounds)
    ]
