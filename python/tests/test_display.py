"""Notebooks, terminals and progress."""

import re
from xml.etree import ElementTree

import h5py
import numpy as np
from support import ROWS

import h5read


def cells(table):
    page = ElementTree.fromstring(table._repr_html_())
    assert {e.tag for e in page.iter()} <= {"div", "table", "thead", "tbody", "tr", "th", "td", "p"}
    return [[cell.text or "" for cell in row] for row in page.iter("tr")], page.find("p").text


def test_a_notebook_shows_types_units_and_escaped_text(tmp_path):
    with h5py.File(path := tmp_path / "<u>.h5", "w") as f:
        f["<b>&"] = ["<script>", "\x1b[2J\u202e", "x" * 500]
        f["speed"] = np.array([20.1, 2, 3], "f4")
        f["speed"].attrs["units"] = "<i>m/s"
        f["frame"] = np.zeros((3, 1000), "u1")
    table = h5read.read(path, "<b>&", "speed", "frame")
    zeros = "[0, 0, 0, 0, 0, 0, …]"
    rows, caption = cells(table)
    assert rows == [
        ["<b>&", "speed", "frame"], ["utf8", "float32", "uint8[1000]"], ["", "<i>m/s", ""],
        ["<script>", "20.1", zeros], [r"\x1b[2J\u202e", "2", zeros], ["x" * 100 + "…", "3", zeros],
    ]
    assert caption.endswith("<u>.h5: 3 rows")
    assert re.search(r"\n  speed +float32 +<i>m/s\n", repr(table))


def test_a_notebook_reads_only_the_first_rows(damaged_file):
    rows, caption = cells(h5read.read(damaged_file, "t"))
    assert rows[2:] == [[str(i)] for i in range(10)] and caption.endswith("the first 10 rows")
    assert len(cells(h5read.read(damaged_file, "t", limit=2))[0]) == 2 + 2
    assert len(cells(h5read.ls("types.h5"))[0]) == 2 + 10


def test_progress(long_file, capsys):
    told = []
    h5read.read(long_file, "t", progress=lambda *state: told.append(state)).to_numpy()
    assert told == sorted(told) and told[0][1] < 1 and told[-1] == (ROWS, 1)
    assert capsys.readouterr().err == ""
    h5read.read(long_file, "t", progress=True).to_arrow()
    assert capsys.readouterr().err.endswith(f"\r100% |{'#' * 20}| 1,000,000 rows\n")
