"""Finds the command that came with this package. One on the PATH might be another version."""

import csv
import functools
from collections.abc import Iterator
from pathlib import Path

from ._errors import Error


def _places() -> Iterator[Path]:
    site = Path(__file__).resolve().parent.parent
    if (site / "rules.mk").exists():
        yield site.parent / "bin/h5read"  # in a checkout
    yield site / "bin/h5read"  # pip's --target, which its record does not reflect
    for record in site.glob("h5read-*.dist-info/RECORD"):
        for row in csv.reader(record.read_text(encoding="utf-8").splitlines()):
            if row and row[0].endswith("/h5read"):
                yield site / row[0]


@functools.cache
def command() -> str:
    for place in _places():
        if place.is_file():
            return str(place)
    raise Error("the h5read command is missing: install the package again, "
                "or in a checkout run `make build`")
