"""Turns what a user gives as sources into paths, URLs and files that Python reads itself."""

import io
import os
import re
import stat
import threading
import weakref
from collections.abc import Iterable
from typing import Any, Protocol

from ._errors import ArgumentError, Error, MissingFileError, QueryError


class Readable(Protocol):
    def read(self, size: int = ..., /) -> bytes: ...


OneSource = str | os.PathLike[str] | bytes | bytearray | memoryview | Readable
Sources = OneSource | Iterable[OneSource]

# In the command's process these would be its own descriptors.
DESCRIPTOR = re.compile(r"/dev/std(in|out|err)$|/dev/fd/|/proc/self/")


class Held:
    """A file in memory. Its subclasses fetch their bytes, and pickle as one of these."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self._content = name, content

    def size(self) -> int:
        return len(self._content)

    def _read_some(self, offset: int, size: int) -> bytes:
        return self._content[offset:offset + size]

    def read_at(self, offset: int, size: int) -> bytes:
        """Return fewer bytes only at the end of the file."""
        pieces = []
        while size > 0 and (piece := self._read_some(offset, size)):
            pieces.append(piece)
            offset, size = offset + len(piece), size - len(piece)
        return b"".join(pieces)

    def __reduce__(self) -> tuple[Any, ...]:
        return Held, (self.name, self.read_at(0, self.size()))


class OnDisk(Held):
    """An open file. It may be closed meanwhile, and its position is neither used nor moved."""

    def __init__(self, name: str, descriptor: int) -> None:
        self.name, self._descriptor = name, os.dup(descriptor)
        weakref.finalize(self, os.close, self._descriptor)

    def size(self) -> int:
        return os.fstat(self._descriptor).st_size

    def _read_some(self, offset: int, size: int) -> bytes:
        return os.pread(self._descriptor, size, offset)


class Seekable(Held):
    """Any other file object that can seek, of which only the bytes needed are read."""

    # Tables may share a file object, and with it its position.
    _locks: "weakref.WeakValueDictionary[int, Any]" = weakref.WeakValueDictionary()

    def __init__(self, name: str, file: Any) -> None:
        self.name, self._file = name, file
        self._lock = self._locks.setdefault(id(file), threading.RLock())

    def size(self) -> int:
        with self._lock:
            self._file.seek(0, os.SEEK_END)
            return int(self._file.tell())

    def _read_some(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            return bytes(self._file.read(size))


# A path, glob or URL is encoded as the file system's names are.
Source = bytes | Held


def current_folder() -> str:
    """Return where relative paths start, or "" if it has been removed."""
    try:
        return os.getcwd()
    except FileNotFoundError:
        return ""


def sources_of(given: Sources, max_memory: int) -> tuple[Source, ...]:
    single = isinstance(given, (str, bytes, bytearray, memoryview)) or hasattr(given, "read")
    several = given if isinstance(given, Iterable) and not single else [given]
    sources = tuple(_source_of(one, max_memory) for one in several)
    if not sources:
        raise QueryError("the list of sources is empty")
    return sources


def _source_of(given: object, max_memory: int) -> Source:
    if isinstance(given, (bytes, bytearray, memoryview)):
        return Held("<bytes>", bytes(given))
    if isinstance(given, io.TextIOBase):
        raise ArgumentError('a file object must be binary: open it with "rb"')
    if isinstance(given, str) or isinstance(given, os.PathLike) and not hasattr(given, "read"):
        return _source_of_path(os.fsdecode(given), max_memory)
    if not hasattr(given, "read"):
        raise ArgumentError(
            f"a source is a path, glob, URL, bytes or binary file, not {type(given).__name__}")
    name = getattr(given, "name", None)
    # A name that is a URL may hold secrets.
    name = name if isinstance(name, str) and "://" not in name else "<file>"
    try:
        return _source_of_file(name, given, max_memory)
    except Error:
        raise
    except (OSError, ValueError) as error:
        raise Error(f"{name}: {error}") from error


def _source_of_path(path: str, max_memory: int) -> Source:
    try:
        is_pipe = stat.S_ISFIFO(os.stat(path).st_mode)
    except (OSError, ValueError):
        is_pipe = False
    if not is_pipe and not DESCRIPTOR.match(path):
        return os.fsencode(path)
    try:
        with open(path, "rb") as file:
            return _source_of_file(path, file, max_memory)
    except OSError as error:
        kind = MissingFileError if isinstance(error, FileNotFoundError) else Error
        raise kind(f"{path}: {error.strerror}") from error


def _source_of_file(name: str, file: Any, max_memory: int) -> Held:
    if type(file) is io.BytesIO:
        return Held(name, file.getvalue())
    if not (file.seekable() if hasattr(file, "seekable") else hasattr(file, "seek")):
        return Held(name, _drain(name, file, max_memory))
    # A wrapper such as GzipFile has a descriptor too, but of other bytes.
    if type(getattr(file, "raw", file)) is io.FileIO:
        file.flush()
        return OnDisk(name, file.fileno())
    return Seekable(name, file)


def _drain(name: str, stream: Readable, max_memory: int) -> bytes:
    content = io.BytesIO()
    while piece := stream.read(1 << 20):
        if content.tell() + len(piece) > max_memory:
            raise Error(f"{name}: a stream is held in memory, and this one is over the limit of "
                        f"{max_memory} bytes; max_memory raises it")
        content.write(piece)
    return content.getvalue()
