"""What people see: a table's description, its first rows, and the course of a reading."""

import html
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pyarrow as pa

SHOWN_ROWS = 10
_SHOWN_COLUMNS, _SHOWN_ELEMENTS, _SHOWN_CHARACTERS = 60, 6, 100
_BAR_CELLS = 20


def _safe(text: str) -> str:
    """Shorten text from a file, and spell out what could move the cursor or reorder a line."""
    shown = (c if c.isprintable() else ascii(c)[1:-1] for c in text[:_SHOWN_CHARACTERS])
    return "".join(shown) + "…" * (len(text) > _SHOWN_CHARACTERS)


def _aligned(lines: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*lines)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]


def _headers(schema: pa.Schema, types: Sequence[str]) -> list[list[str]]:
    """Return the name, type and units of each column that is shown."""
    return [
        [_safe(field.name), _safe(kind),
         _safe((field.metadata or {}).get(b"units", b"").decode(errors="replace"))]
        for field, kind in zip(schema, types[:_SHOWN_COLUMNS])
    ]


def _more_columns(schema: pa.Schema) -> list[str]:
    hidden = len(schema) - _SHOWN_COLUMNS
    return [f"and {hidden} more columns"] if hidden > 0 else []


def as_text(title: str, schema: pa.Schema, types: Sequence[str]) -> str:
    lines = _aligned(_headers(schema, types)) + _more_columns(schema)
    return "\n  ".join([f"h5read.Table of {_safe(title)}", *lines])


def _cell(value: pa.Scalar) -> str:
    if not value.is_valid:
        return "null"
    if isinstance(value, (pa.ListScalar, pa.FixedSizeListScalar)):
        shown = [*map(_cell, value.values[:_SHOWN_ELEMENTS])]
        return f"[{', '.join(shown + ['…'] * (len(value) > _SHOWN_ELEMENTS))}]"
    if isinstance(value, pa.StructScalar):
        members = (f"{field.name}: {_cell(value[i])}" for i, field in enumerate(value.type))
        return "{" + ", ".join(members) + "}"
    if isinstance(value, pa.TimestampScalar):  # whose range is wider than datetime's
        return str(value.cast(pa.timestamp(value.type.unit)).cast(pa.string()))
    if isinstance(value, pa.DurationScalar):
        return f"{value.value} {value.type.unit}"
    return str(value.cast(pa.string()) if isinstance(value, pa.FloatScalar) else value.as_py())


def _row(tag: str, cells: Iterable[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def as_html(title: str, schema: pa.Schema, types: Sequence[str], first: pa.Table) -> str:
    """`first` has a row more than is shown, if there are more."""
    names, kinds, units = zip(*_headers(schema, types))
    head = [_row("th", names), _row("td", kinds)] + [_row("td", units)] * any(units)
    columns = first.slice(0, SHOWN_ROWS).columns[:_SHOWN_COLUMNS]
    body = [_row("td", (_safe(_cell(value)) for value in row)) for row in zip(*columns)]
    rows = f"the first {SHOWN_ROWS} rows" if len(first) > SHOWN_ROWS else f"{len(first)} rows"
    caption = html.escape(", ".join([f"{_safe(title)}: {rows}", *_more_columns(schema)]))
    # The classes keep a notebook from running text between dollars as LaTeX.
    return "\n".join([
        '<div class="tex2jax_ignore mathjax_ignore"><table>', "<thead>", *head, "</thead>",
        "<tbody>", *body, "</tbody>", f"</table><p>{caption}</p></div>",
    ])


class Bar:
    """A progress bar on standard error, which terminals and notebooks both redraw in place."""

    def __init__(self) -> None:
        self._drawn = False

    def __call__(self, rows: int, done: float) -> None:
        cells = ("#" * int(done * _BAR_CELLS)).ljust(_BAR_CELLS)
        line = f"{int(done * 100):3}% |{cells}| {rows:,} rows"
        print("\r" + line, end="", file=sys.stderr, flush=True)
        self._drawn = True

    def end_line(self) -> None:
        if self._drawn:
            print(file=sys.stderr)
            self._drawn = False


def explain(reports: Sequence[Mapping[str, Any]]) -> None:
    lines = [["column", "path", "output", "blocks", "spec"]]
    for r in reports:
        blocks = f"{r['BlocksRead']} blocks read, {r['BlocksSkipped']} skipped"
        lines.append([
            r["Name"], r["ReadPath"], r["Encoding"],
            blocks if r["BlocksRead"] + r["BlocksSkipped"] else "-",
            r["Spec"] + f" ({r['Convention']})" * bool(r["Convention"]),
        ])
    print(*_aligned(lines), sep="\n", file=sys.stderr)
