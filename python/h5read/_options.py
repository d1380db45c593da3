"""Checks keywords, and states them as the fields of the Go API's Query."""

import operator
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ._errors import ArgumentError, QueryError

_ENCODINGS = ["expand", "keep", "auto"]
DEFAULT_MAX_MEMORY = 4 << 30


def _switch(value: Any) -> bool:
    if value not in (True, False):
        raise TypeError("expected True or False")
    return bool(value)


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value:
        raise TypeError("expected text")
    return value


def _whole_number(value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not least <= operator.index(value) <= sys.maxsize:
        raise ValueError(f"expected a whole number, {least} or more")
    return operator.index(value)


def _two(value: Any, separator: str, expected: str) -> list[Any]:
    """Split a pair, or the command's text for one."""
    if isinstance(value, str):
        value = [int(part) if part else None for part in value.split(separator)]
    if not isinstance(value, (tuple, list)) or len(value) != 2:
        raise TypeError(f"expected {expected}")
    return list(value)


def _rows(value: Any) -> dict[str, int]:
    if isinstance(value, (slice, range)) and value.step in (None, 1):
        value = value.start, value.stop
    start, end = _two(value, ":", "(start, stop), or a slice or range without a step")
    return {
        "start": 0 if start is None else _whole_number(start, 0),
        "end": sys.maxsize if end is None else _whole_number(end, 0),
    }


def _shard(value: Any) -> dict[str, int]:
    index, count = _two(value, "/", "(k, n), with k from 0 to n - 1")
    return {"index": _whole_number(index, 0), "count": _whole_number(count)}


def _select(value: Any) -> list[str]:
    names = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    if not (selected := [_text(name) for name in names]):
        raise ValueError("expected one or more column names")
    return selected


def _missing(value: Any) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise TypeError("expected {column: mask}")
    return {_text(column): _text(mask) for column, mask in value.items()}


def _encoding(value: Any) -> int:
    if value not in _ENCODINGS:
        raise ValueError("expected 'expand', 'keep' or 'auto'")
    return _ENCODINGS.index(value)


def _size(value: Any) -> int:
    """Read a size as the command does: K and KiB are 1024, KB is 1000."""
    if not isinstance(value, str):
        return _whole_number(value)
    parts = re.fullmatch(r"(\d+(?:\.\d+)?) ?(?:([KMGTP])(I?B|I)?|B)?", value.upper())
    if not parts:
        raise ValueError("expected a size such as '4GiB', '500MB' or 65536")
    power = " KMGTP".index(parts[2] or " ")
    return _whole_number(int(float(parts[1]) * (1000 if parts[3] == "B" else 1024) ** power))


_CONVERTERS: dict[str, Callable[[Any], object]] = {
    "batch_rows": _whole_number, "deleted": _text, "each": _text, "encode": _encoding,
    "identity": os.path.abspath, "known_hosts": os.path.abspath,
    "limit": lambda value: _whole_number(value, 0), "max_memory": _size, "missing": _missing,
    "npartitions": _whole_number, "rows": _rows, "select": _select, "shard": _shard,
    "threads": _whole_number, "where": _text, "format": _text, "compression": _text,
}


def checked(keywords: Mapping[str, object]) -> dict[str, Any]:
    """Return the keywords that are not None, in the form that `fields` takes."""
    options = {}
    for keyword, value in keywords.items():
        try:
            if value is not None:
                options[keyword] = _CONVERTERS.get(keyword, _switch)(value)
        except (TypeError, ValueError) as error:
            kind = ArgumentError if isinstance(error, TypeError) else QueryError
            raise kind(f"{keyword}={value!r}: {error}") from None
    return options


def fields(options: Mapping[str, Any]) -> dict[str, Any]:
    """Go matches its fields' names in any case."""
    named = {keyword.replace("_", ""): value for keyword, value in options.items() if value}
    if "encode" in named:
        named["encoding"] = named.pop("encode")
    if options.get("decode") is False:
        named["keepstored"] = True
    if options.get("limit") == 0:  # which to Go is no limit
        named["rows"] = {"start": 0, "end": 0}
    return named
