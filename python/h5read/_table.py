"""The result of a query, and the ways to read it."""

import base64
import contextlib
import copy
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol

import pyarrow as pa

from . import _display
from ._errors import Error, QueryError, warn
from ._job import BATCH_BYTES, Job, Query, encoded
from ._options import checked, fields
from ._sources import DESCRIPTOR, Source, current_folder
from ._types import is_lendable, table_row_bytes

if TYPE_CHECKING:
    import dask.dataframe
    import numpy
    import pandas

Progress = bool | Callable[[int, float], object]

# What a column of a wide table takes in a batch, so that Python's cost for each stays small.
_COLUMN_BYTES = 16 << 10
_MOST_BATCH_ROWS = 1 << 16
_PARTITION_BYTES = 128 << 20
# Address space that a guess at the number of rows may take.
_RESERVE_BYTES = 2 << 30


class _Gatherer(Protocol):
    # Whether `add` keeps nothing of its array.
    can_borrow: bool

    def add(self, array: pa.Array, reserve: int) -> None: ...

    def whole(self) -> Any: ...


class Table:
    """A checked query, as `read`, `ls` and `attrs` return it.

    It holds no rows, files or processes: each method reads afresh. Threads may share it, and it
    pickles. Whatever takes the Arrow PyCapsule protocol takes it, as in `pyarrow.table(table)`.
    """

    __module__ = "h5read"

    def __init__(
        self, query: Query, progress: Progress = False, explain: bool = False,
        warned: Iterable[str] = (),
    ) -> None:
        self._query, self._progress, self._explain = query, progress, explain
        self._warned = set(warned)
        with self._quiet()._job(query, "check") as job:
            self._schema = job.stream().read_all().schema
            self._facts = job.result()

    @property
    def schema(self) -> pa.Schema:
        """The columns' names and types, with attributes such as `units` as field metadata."""
        return self._schema

    @property
    def columns(self) -> list[str]:
        """The columns' names."""
        return list(self._schema.names)

    def count(self) -> int:
        """Return the number of rows, reading no more than the conditions need."""
        with self._job(self._query, "count") as job:
            return int(job.result())

    def batches(self) -> Generator[pa.RecordBatch, None, None]:
        """Yield the rows in order and in constant memory, as batches that may be kept.

        A batch takes about a megabyte, unless `batch_rows` was given. Dropping or closing the
        iterator ends the reading.
        """
        with self._rows(self._query) as (job, stream):
            yield from job.batches(stream)

    def to_arrow(self) -> pa.Table:
        """Return all rows as a `pyarrow.Table`."""
        with self._rows(self._query) as (job, stream):
            return pa.Table.from_batches(list(job.batches(stream)), stream.schema)

    def to_numpy(self) -> "dict[str, numpy.ndarray[Any, Any]]":
        """Return an array for each column.

        Further dimensions stay dimensions, and a column with nulls is a masked array. A struct is
        a structured array; text, and lists as arrays, are objects; timestamps are in UTC.
        """
        from ._numpy import column_for
        return self._gather(self._query, lambda field: column_for(field, len(self._schema)))

    def to_pandas(self) -> "pandas.DataFrame":
        """Return all rows as a DataFrame.

        Types are converted as pyarrow does it, except that integers and booleans with nulls
        become pandas' nullable types, which keep every value exact.
        """
        from ._pandas import column_for, frame_of
        return frame_of(self._gather(self._query, column_for))

    def to_dask(self, npartitions: int | None = None) -> "dask.dataframe.DataFrame":
        """Return a Dask DataFrame whose partition k is `shard=(k, npartitions)`.

        By default a partition has about 128 MiB before any filter. Workers need this package, and
        the files under the same paths. Local globs are expanded now. Integers and booleans that
        might be null in some partition have nullable types in all.
        """
        from . import _dask, _pandas
        shards = self._shards(npartitions)
        with self._quiet()._job(self._query, "files") as job:
            sources = tuple(self._expanded(job.result()))
        table = Table(replace(self._query, sources=sources).but(encode=0), warned=self._warned)
        empty = {field.name: table._dask_column(field).whole() for field in table.schema}
        return _dask.frame_of(table._partition, shards, _pandas.frame_of(empty))

    def write(
        self, path: str | os.PathLike[str], *, format: str | None = None,
        compression: str | None = None, raw_text: bool = False, parquet_compact: bool = False,
    ) -> None:
        """Write all rows to a file, in constant memory. It appears whole or not at all.

        The extension picks the format, unless `format` names one: .csv, .tsv or .jsonl, each also
        with .gz or .zst after it; .parquet; .arrow or .feather; .arrows. The other keywords are
        the command's flags.
        """
        target = os.path.join(current_folder(), path)
        if DESCRIPTOR.match(target):
            raise QueryError(f"{target}: give the path of a file, not of a descriptor")
        options = checked({"format": format, "compression": compression, "raw_text": raw_text,
                           "parquet_compact": parquet_compact})
        output = {**fields(options), "path": encoded(target)}
        with self._job(self._query, "write", output=output) as job:
            job.result()

    def __arrow_c_schema__(self) -> object:
        return self._schema.__arrow_c_schema__()

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        reader = pa.RecordBatchReader.from_batches(self._schema, self.batches())
        return reader.__arrow_c_stream__(requested_schema)

    def __repr__(self) -> str:
        return _display.as_text(self._title(), self._schema, self._facts["types"])

    def _repr_html_(self) -> str:
        wanted = _display.SHOWN_ROWS + 1
        limit = min(self._query.options.get("limit", wanted), wanted)
        first: list[pa.RecordBatch] = []
        query = self._query.but(limit=limit, batch_rows=wanted, encode=0)
        with self._quiet()._rows(query) as (job, stream):
            for batch in job.batches(stream):
                first.append(batch)
                if sum(map(len, first)) >= wanted:  # a listing takes no limit
                    break
        rows = pa.Table.from_batches(first, stream.schema)
        return _display.as_html(self._title(), self._schema, self._facts["types"], rows)

    def __getstate__(self) -> dict[str, Any]:
        # A callback would not reach its caller from another process.
        return {**vars(self), "_progress": self._progress is True}

    def _title(self) -> str:
        others = len(self._query.sources) - 1
        return str(self._facts["source"]) + f" and {others} more" * (others > 0)

    def _quiet(self) -> "Table":
        quiet = copy.copy(self)
        quiet._progress = quiet._explain = False
        return quiet

    @contextlib.contextmanager
    def _job(self, query: Query, goal: str, **request: object) -> Iterator[Job]:
        bar = _display.Bar()
        progress = bar if self._progress is True else self._progress

        def warn_once(message: str) -> None:
            if message not in self._warned:
                bar.end_line()
                warn(message)
                self._warned.add(message)

        def explain(reports: Any) -> None:
            bar.end_line()
            _display.explain(reports or [])

        listeners = {
            "warning": warn_once, "explain": explain,
            "progress": lambda state: progress and progress(*state),
        }
        try:
            with Job(query, listeners, goal=goal, explain=self._explain, **request) as job:
                yield job
        finally:
            bar.end_line()

    @contextlib.contextmanager
    def _rows(self, query: Query, goal: str = "rows") -> Iterator[tuple[Job, pa.RecordBatchReader]]:
        if "batch_rows" not in query.options:
            size = max(BATCH_BYTES, _COLUMN_BYTES * len(self._schema))
            rows = min(max(size // table_row_bytes(self._schema), 1), _MOST_BATCH_ROWS)
            # A power of two, as chunks tend to be.
            query = query.but(batch_rows=1 << rows.bit_length() - 1)
        with self._job(query, goal) as job:
            stream = job.stream()
            # Whoever was given the schema would take the bytes of one type for another.
            same_encoding = query.options.get("encode") == self._query.options.get("encode")
            if same_encoding and stream.schema != self._schema:
                raise Error(f"{self._title()}: the columns have changed since the query was "
                            "checked; call h5read.read again")
            yield job, stream

    def _gather(self, query: Query, gatherer: Callable[[pa.Field], _Gatherer]) -> dict[str, Any]:
        in_place = self._can_borrow_in_place(gatherer)
        with self._rows(query.but(encode=0), "lend" if in_place else "rows") as (job, stream):
            columns = [gatherer(field) for field in stream.schema]
            most_rows, rows = _RESERVE_BYTES // table_row_bytes(stream.schema), 0
            batches = job.lent_columns(stream) if in_place else (
                batch.columns for batch in job.batches(stream, all(c.can_borrow for c in columns)))
            for arrays in batches:
                rows += len(arrays[0])
                reserve = min(job.expected_rows * 9 // 8, max(most_rows, 4 * rows))
                for column, array in zip(columns, arrays):
                    column.add(array, reserve)
        return {name: column.whole() for name, column in zip(stream.schema.names, columns)}

    def _can_borrow_in_place(self, gatherer: Callable[[pa.Field], _Gatherer]) -> bool:
        """The batches of a wide table would not fit, and with `encode` the types are not final."""
        narrow = 0 < len(self._schema) <= BATCH_BYTES // _COLUMN_BYTES
        return narrow and not self._query.options.get("encode") and all(
            is_lendable(field.type) and gatherer(field).can_borrow for field in self._schema)

    def _shards(self, npartitions: int | None) -> list[dict[str, int] | None]:
        options = self._query.options
        count = checked({"npartitions": npartitions}).get("npartitions")
        if self._query.listing or "limit" in options or options.get("swmr"):
            if count not in (None, 1):
                raise QueryError(f"npartitions={count}: a listing, a table with a limit and one "
                                 "that may be growing (swmr=True) can only be read as a whole")
            return [options.get("shard")]
        if count is None:
            with self._quiet()._job(self._query.but(where=None, deleted=None), "count") as job:
                count = job.result() * table_row_bytes(self._schema) // _PARTITION_BYTES + 1
        whole = options.get("shard", {"index": 0, "count": 1})
        first = whole["index"] * count
        return [{"index": first + k, "count": whole["count"] * count} for k in range(count)]

    def _expanded(self, paths: list[list[str] | None]) -> Iterator[Source]:
        for source, found in zip(self._query.sources, paths):
            yield from map(base64.b64decode, found) if found else [source]

    def _dask_column(self, field: pa.Field) -> _Gatherer:
        from ._pandas import column_for
        # Dask takes every column of objects for text, lists and structs included.
        return column_for(field, field.name not in self._facts["never_null"], objects=False)

    def _partition(self, shard: dict[str, int] | None) -> Any:
        from ._pandas import frame_of
        # Dask runs a partition on each core already.
        query = self._query.but(shard=shard, threads=self._query.options.get("threads", 1))
        return frame_of(self._gather(query, self._dask_column))
