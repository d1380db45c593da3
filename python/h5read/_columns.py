"""The kinds of column. Paths are taken literally, and a leading slash is optional."""

from dataclasses import dataclass

from ._errors import ArgumentError, QueryError

Path = str | bytes


@dataclass(frozen=True)
class Column:
    """Where a column's values come from. The functions of this package make them."""

    _kind: str
    _paths: tuple[Path, ...] = ()
    _name: str | None = None
    _options: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for path in self._paths:
            if not isinstance(path, (str, bytes)):
                raise ArgumentError(f"a column's path is text, not {type(path).__name__}")
            if not path:
                raise QueryError("a column's path is empty; / is the root group")
        if self._name is not None and not (isinstance(self._name, str) and self._name):
            raise ArgumentError(f"name={self._name!r}: expected text")

    def __repr__(self) -> str:
        name = [] if self._name is None else [f"name={self._name!r}"]
        return f"<{' '.join([self._kind, *map(repr, self._paths), *self._options, *name])}>"


def _pair(
    kind: str, first: Path, second: Path, name: str | None, base: int = 0, **switches: bool
) -> Column:
    if base not in (0, 1):
        raise QueryError(f"base={base!r}: an index counts from 0 or from 1")
    options = [word for word, given in switches.items() if given] + ["base=1"] * (base == 1)
    return Column(kind, (first, second), name, tuple(options))


def dataset(path: Path, *, name: str | None = None) -> Column:
    """What a bare path gives, under another name. For a group or compound, that is a prefix."""
    return Column("dataset", (path,), name)


def rse(
    starts: Path, values: Path, *, name: str | None = None, lenient: bool = False, base: int = 0
) -> Column:
    """A column stored as the rows where runs start (0, 3, 7), and the runs' values.

    `lenient` reads equal neighbours as empty runs, makes rows that no run covers null, and lets
    one start more than there are values close the last run. With `base=1` starts count from 1.
    """
    return _pair("rse", starts, values, name, base, lenient=lenient)


def rle(
    lengths: Path, values: Path, *, name: str | None = None, lenient: bool = False, base: int = 0
) -> Column:
    """A column stored as the lengths of runs (3, 4, 3), and their values. See `rse`."""
    return _pair("rle", lengths, values, name, base, lenient=lenient)


def ree(
    ends: Path, values: Path, *, name: str | None = None, lenient: bool = False, base: int = 0,
    exclusive: bool = False,
) -> Column:
    """A column stored as the last rows of runs (2, 6, 9), and their values. See `rse`.

    With `exclusive`, an end is one past its run, as in Arrow and NWB.
    """
    return _pair("ree", ends, values, name, base, lenient=lenient, exclusive=exclusive)


def delta(initial: Path, deltas: Path, *, name: str | None = None) -> Column:
    """A column stored as its first value, and the steps to each next one."""
    return _pair("delta", initial, deltas, name)


def dictionary(codes: Path, values: Path, *, name: str | None = None) -> Column:
    """The column `values[codes[i]]`. A negative code is null."""
    return _pair("dict", codes, values, name)


def ragged(
    index: Path, values: Path, *, name: str | None = None, lengths: bool = False,
    starts: bool = False, base: int = 0,
) -> Column:
    """A column of lists: row i is `values[index[i - 1]:index[i]]`, from 0.

    With `lengths` or `starts`, the index holds those instead of ends. With `base=1` starts count
    from 1, and 0 is an empty list.
    """
    return _pair("list", index, values, name, base, lengths=lengths, starts=starts)


def row_number(name: str | None = None) -> Column:
    """`row_number`: the row's place in its file, before any filter."""
    return Column("row-number", (), name)


def filename(name: str | None = None) -> Column:
    """`filename`: the row's source as it was given, less any secrets."""
    return Column("filename", (), name)


def group(name: str | None = None) -> Column:
    """`group`: the absolute path that `each=` matched."""
    return Column("group", (), name)
