"""The errors and the warning."""

import sys
import warnings
from types import FrameType

_ON_THE_WAY = {"h5read", "pyarrow", "contextlib"}


class Error(Exception):
    """A query or a file could not be read.

    A wrong query is also a `ValueError`, and a missing file also a `FileNotFoundError`.
    """

    __module__ = "h5read"


class QueryError(Error, ValueError):
    """The call is wrong, or names what the file does not have."""


class ArgumentError(QueryError, TypeError):
    """An argument is of the wrong type."""


class MissingFileError(Error, FileNotFoundError):
    """A source does not exist, or a glob matches nothing."""


class ReadWarning(UserWarning):
    """The table may not be what was meant. A table gives each warning once."""

    __module__ = "h5read"


def warn(message: str) -> None:
    """Warn at the line that called into the package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _ON_THE_WAY:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, ReadWarning, stacklevel=level)
