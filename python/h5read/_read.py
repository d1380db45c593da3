"""The functions that make a table."""

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from ._columns import Column, Path, dataset
from ._errors import ArgumentError, QueryError
from ._job import Query
from ._options import DEFAULT_MAX_MEMORY, checked
from ._sources import Sources, current_folder, sources_of
from ._table import Progress, Table

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Access(TypedDict, total=False):
    """The keywords of `read` that say how files are opened."""

    allow_external: bool
    max_memory: int | str
    swmr: bool
    no_lock: bool
    anonymous: bool
    instance_credentials: bool
    identity: str | os.PathLike[str]
    known_hosts: str | os.PathLike[str]


def read(
    source: Sources,
    *columns: Path | Column | Sequence[Path | Column],
    where: str | None = None,
    select: str | Iterable[str] | None = None,
    rows: tuple[int | None, int | None] | slice | range | str | None = None,
    limit: int | None = None,
    shard: tuple[int, int] | str | None = None,
    deleted: str | None = None,
    missing: Mapping[str, str] | None = None,
    decode: bool | None = None,
    tidy: bool = False,
    flatten: bool = False,
    each: str | None = None,
    encode: Literal["expand", "keep", "auto"] = "expand",
    batch_rows: int | None = None,
    threads: int | None = None,
    hyperslab: bool = False,
    allow_external: bool = False,
    max_memory: int | str | None = None,
    swmr: bool = False,
    no_lock: bool = False,
    anonymous: bool = False,
    instance_credentials: bool = False,
    identity: str | os.PathLike[str] | None = None,
    known_hosts: str | os.PathLike[str] | None = None,
    progress: Progress = False,
    explain: bool = False,
) -> Table:
    """Check a query against the first file, and return its table. No rows are read yet.

    Args:
        source: A path, glob, URL, `bytes` or binary file object, or a list of them, whose rows
            follow one another.
        columns: The path of a dataset or group, or a column made by `rse`, `ragged` and the like.
        where: Keep the rows that meet a condition, such as "state IN (1, 2) AND t < 5".
        select: Give only these columns, in this order.
        rows: `(start, stop)` or a slice: that range of each file's rows.
        limit: Stop after so many rows.
        shard: `(k, n)`: part k, from 0, of n near-equal parts of all rows.
        deleted: Drop the rows where this dataset is non-zero.
        missing: `{column: mask}`: make a column null where its mask is non-zero.
        decode: True applies fills, scales, epochs and MATLAB classes. False gives stored values
            without the warning that they would change.
        tidy: A row for each cell of the datasets, with a column for each dimension.
        flatten: Turn structs and fixed-size lists into a column an element.
        each: Read the columns in every group that matches this pattern.
        encode: The shape of Arrow arrays: "keep" leaves runs encoded, "auto" decides by the data.
        batch_rows: The rows of a batch; by default about a megabyte's worth.
        threads: The threads that read; by default one a core.
        hyperslab: Read through libhdf5 alone.
        allow_external: Follow links, raw storage and virtual sources to any folder.
        max_memory: The most that is held whole of a run pair, chunk, row or stream: "4GiB".
        swmr: Read a file that a SWMR writer has open.
        no_lock: Skip file locking.
        anonymous: Sign no S3 request.
        instance_credentials: Let S3 credentials come from an instance's metadata service.
        identity: The private key for SFTP.
        known_hosts: The file of SFTP host keys.
        progress: True shows a bar on standard error. A function is told the rows so far, and the
            share that is done, from 0 to 1.
        explain: After each reading, say on standard error how each column was read.

    Raises:
        Error: Also a `ValueError` if the query is wrong, and a `FileNotFoundError` if a file is
            missing.
    """
    keywords = dict(locals())
    for other in ("source", "columns", "progress", "explain"):
        del keywords[other]
    if not isinstance(progress, bool) and not callable(progress):
        raise ArgumentError(f"progress={progress!r}: expected True, False or a function")
    listed: list[Any] = []
    for given in columns:
        listed += given if isinstance(given, (list, tuple)) else [given]
    if not listed and each is None:
        raise QueryError('no column is given; h5read.ls lists them, and "/" is the root group')
    made = tuple(c if isinstance(c, Column) else dataset(c) for c in listed)
    return Table(_query(source, keywords, columns=made), progress, bool(explain))


def ls(source: Sources, path: Path = "/", **access: "Unpack[Access]") -> Table:
    """Return what the files hold at and below a path.

    The columns are path, kind, type, shape, chunks, filters and target, and with several files,
    filename. The keywords are those of `read` from `allow_external` to `known_hosts`.
    """
    return _listing("ls", source, path, access)


def attrs(source: Sources, path: Path = "/", **access: "Unpack[Access]") -> Table:
    """Return the attributes at and below a path, as `ls` does the objects.

    The columns are path, name, type and value: the text of a single string, and else JSON.
    """
    return _listing("attrs", source, path, access)


def _listing(listing: str, source: Sources, path: Path, access: Mapping[str, object]) -> Table:
    if unknown := sorted(access.keys() - Access.__annotations__.keys()):
        raise ArgumentError(f"{listing}() got an unexpected keyword argument {unknown[0]!r}")
    if not isinstance(path, (str, bytes)):
        raise ArgumentError(f"a path in a file is text, not {type(path).__name__}")
    return Table(_query(source, access, listing=listing, path=path))


def _query(source: Sources, keywords: Mapping[str, object], **rest: Any) -> Query:
    options = checked(keywords)
    sources = sources_of(source, options.get("max_memory", DEFAULT_MAX_MEMORY))
    return Query(sources, current_folder(), options, **rest)
