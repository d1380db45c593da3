"""Python's half of what cmd/h5read/internal/bridge describes."""

import base64
import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from ._columns import Column, Path
from ._errors import Error, MissingFileError, QueryError
from ._options import fields
from ._process import Process
from ._sources import Held, Source

# A batch of this size stays in the cache on its way, and Python's cost for it hardly counts.
BATCH_BYTES = 1 << 20
_SLOTS, _SLOT_BYTES = 4, BATCH_BYTES + (64 << 10)
# For batches that are lent where the command read them. Only what it touches takes memory.
_ARENA_BYTES = 32 << 20

_ERRORS = {"query": QueryError, "missing": MissingFileError, "other": Error}


def encoded(path: Path) -> str:
    return base64.b64encode(os.fsencode(path)).decode()


@dataclass(frozen=True, repr=False)  # a source may hold a secret
class Query:
    sources: tuple[Source, ...]
    folder: str
    options: Mapping[str, Any]
    columns: tuple[Column, ...] = ()
    listing: str = ""
    path: Path = ""

    def but(self, **options: object) -> "Query":
        return replace(self, options={**self.options, **options})

    def request(self) -> dict[str, object]:
        return {
            "folder": encoded(self.folder), "options": fields(self.options),
            "listing": self.listing, "path": encoded(self.path),
            "sources": [_stated(source) for source in self.sources],
            "columns": [
                {"kind": c._kind, "paths": [*map(encoded, c._paths)], "name": c._name,
                 "options": c._options}
                for c in self.columns
            ],
        }


def _stated(source: Source) -> dict[str, object]:
    if isinstance(source, bytes):
        return {"text": encoded(source)}
    try:
        return {"text": encoded(source.name), "size": source.size()}
    except Exception as error:
        raise Error(f"{source.name}: {error}") from error


def _array(kind: pa.DataType, rows: int, buffers: Iterator[pa.Buffer | None]) -> pa.Array:
    validity = next(buffers)
    if not kind.num_fields:
        return pa.Array.from_buffers(kind, rows, [validity, next(buffers)])
    elements = _array(kind.value_type, rows * kind.list_size, buffers)
    return pa.Array.from_buffers(kind, rows, [validity], children=[elements])


class Job:
    """One goal of a query, to be used in a `with`. To pyarrow it is a file of an Arrow stream.

    `listeners` maps "warning", "progress" and "explain" to what is told of them.
    """

    closed = False

    def __init__(
        self, query: Query, listeners: Mapping[str, Callable[[Any], object]], **request: object
    ) -> None:
        # The rows in all, if the rest is like what has been read; 0 at first.
        self.expected_rows = 0
        self._sources, self._listeners = query.sources, listeners
        self._request = {**query.request(), **request}
        self._cause: Exception | None = None
        self._slot, self._unread = -1, memoryview(b"")
        self._lending = False
        self._lent: set[int] = set()

    def __enter__(self) -> "Job":
        size = _SLOTS * _SLOT_BYTES + _ARENA_BYTES * (self._request["goal"] == "lend")
        self._process = process = Process(size)
        ring = {"fd": process.shared_descriptor, "size": size, "slots": _SLOTS,
                "slotsize": _SLOT_BYTES}
        try:
            process.send({**self._request, "ring": ring})
        except BaseException:
            process.end()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._process.end()

    def result(self) -> Any:
        """Wait for the end, which alone shows that no rows are missing."""
        return self._await("done")

    def stream(self) -> pa.RecordBatchReader:
        return pa.ipc.open_stream(self)

    def batches(self, stream: pa.RecordBatchReader, lend: bool = False) -> Iterator[pa.RecordBatch]:
        """Yield the stream's batches. One that is lent is overwritten once the next is asked for.

        A stream with dictionaries cannot be lent, as its reader keeps those.
        """
        self._lending = lend
        for batch in stream:
            yield batch
            for slot in self._lent - {self._slot}:
                self._process.send({"free": slot})
            self._lent.clear()
        self.result()

    def lent_columns(self, empty: pa.RecordBatchReader) -> Iterator[list[pa.Array]]:
        """Yield the columns of each batch of the goal "lend", to be overwritten as in `batches`."""
        types = empty.read_all().schema.types
        self._process.send({"free": self._slot})
        self._slot, shared = -1, pa.py_buffer(self._process.shared)
        while lent := self._await("lent"):
            slot, rows, self.expected_rows, places = lent
            buffers = (None if at < 0 else shared.slice(at) for at in places)
            yield [_array(kind, rows, buffers) for kind in types]
            self._process.send({"free": slot})
        for batch in self.batches(self.stream(), lend=True):
            yield batch.columns

    def read(self, size: int) -> Any:
        self._process.check_owner()
        if size and not self._unread:
            self._next_slot()
        # The command must be left a slot to write the rest of a batch to.
        if self._lending and size <= len(self._unread) and len(self._lent | {self._slot}) < _SLOTS:
            self._lent.add(self._slot)
            return self._take(size)
        buffer = pa.allocate_buffer(size)
        unwritten = memoryview(buffer).cast("B") if size else memoryview(b"")
        while unwritten:
            if not self._unread:
                self._next_slot()
            piece = self._take(len(unwritten))
            unwritten[:len(piece)] = piece
            unwritten = unwritten[len(piece):]
        return buffer

    def _take(self, most: int) -> memoryview:
        piece, self._unread = self._unread[:most], self._unread[most:]
        return piece

    def _next_slot(self) -> None:
        if self._slot >= 0 and self._slot not in self._lent:
            self._process.send({"free": self._slot})
        self._slot, size, self.expected_rows = self._await("data")
        self._unread = self._process.shared[self._slot * _SLOT_BYTES:][:size]

    def _await(self, wanted: str) -> Any:
        while True:
            (kind, value), = self._process.receive().items()
            if kind == wanted:
                return value
            if kind == "error":
                raise _ERRORS[value[0]](value[1]) from self._cause
            if kind == "fetch":
                self._fetch(*value)
            else:
                self._listeners[kind](value)

    def _fetch(self, index: int, offset: int, size: int) -> None:
        source = self._sources[index]
        assert isinstance(source, Held)
        try:
            content = source.read_at(offset, size)[:size]
        except Exception as error:
            self._cause = error
            self._process.send({"failed": f"{type(error).__name__}: {error}"})
        else:
            self._process.send({"size": len(content)}, content)
