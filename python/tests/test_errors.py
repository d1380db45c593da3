"""Faults are raised, in Python's words, and are never a short table."""

import io
import os
import pickle
import re
import signal

import h5py
import pyarrow as pa
import pytest
from support import STATE, children

import h5read


@pytest.mark.parametrize("columns, keywords, message", [
    ([], {}, "h5read.ls"),
    ([""], {}, "empty"),
    ([3], {}, "not int"),
    (["timestmp"], {}, "run.h5.*timestamp"),
    ([h5read.row_number("a"), h5read.filename("a")], {}, 'two columns are named "a"'),
    (["timestamp[1:]"], {}, "choose those with rows=$"),
    (["timestamp[:,2]"], {}, "too many indices"),
    ([h5read.group()], {}, "h5read.group .* needs each=$"),
    ([h5read.rle("a", "b")], {"tidy": True}, '^tidy=True .* "a" and "b" are a pair'),
    (["timestamp"], {"where": "timestamp >"}, "^where: .*\n.*timestamp >\n"),
    (["timestamp"], {"where": "x = 1"}, 'no column is named "x"'),
    (["timestamp"], {"where": ""}, "where=''"),
    (["timestamp"], {"select": ["x"]}, 'no column "x"'),
    (["timestamp"], {"select": []}, r"select=\[\]"),
    (["timestamp"], {"missing": "x"}, "missing='x'"),
    (["timestamp"], {"rows": (3, 1)}, "3:1"),
    (["timestamp"], {"rows": slice(-2, None)}, "rows="),
    (["timestamp"], {"rows": slice(0, 4, 2)}, "step"),
    (["timestamp"], {"rows": "a:b"}, "rows="),
    (["timestamp"], {"limit": 1.5}, "limit=1.5"),
    (["timestamp"], {"shard": (2, 2)}, "no shard 2/2"),
    (["timestamp"], {"threads": 0}, "threads=0"),
    (["timestamp"], {"encode": "zip"}, "'expand', 'keep' or 'auto'"),
    (["timestamp"], {"max_memory": "much"}, "4GiB"),
    (["timestamp"], {"decode": "false"}, "True or False"),
    (["timestamp"], {"progress": "yes"}, "progress="),
], ids=repr)
def test_a_wrong_query(columns, keywords, message):
    with pytest.raises(h5read.Error, match=message) as caught:
        h5read.read("run.h5", *columns, **keywords)
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize("call", [
    lambda: h5read.read([], "x"),
    lambda: h5read.read(3, "x"),
    lambda: h5read.read(io.StringIO(), "x"),
    lambda: h5read.rse("a", "b", base=2),
    lambda: h5read.rse("a", "b", name=""),
    lambda: h5read.read("run.h5", h5read.ragged("a", "b", starts=True, lengths=True)),
    lambda: h5read.ls("run.h5", where="x"),
    lambda: h5read.ls("run.h5", "absent"),
])
def test_a_wrong_call(call):
    with pytest.raises(h5read.Error) as caught:
        call()
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize("source", ["absent.h5", "absent/*.h5", "/dev/fd/999"])
def test_a_missing_file(source):
    with pytest.raises(h5read.Error, match=re.escape(source)) as caught:
        h5read.read(source, "x")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(copy, FileNotFoundError) and str(copy) == str(caught.value)


def test_a_fault_of_the_file_names_the_keyword_that_lifts_it():
    with pytest.raises(h5read.Error, match="lenient=True") as caught:
        pair = h5read.rse("lenient/state_run_starts", "lenient/state_values")
        h5read.read("runs.h5", "lenient/timestamp", pair).to_arrow()
    assert not isinstance(caught.value, (ValueError, OSError))
    with pytest.raises(h5read.Error, match=" max_memory "):
        h5read.read("run.h5", "timestamp", STATE, max_memory=8).to_arrow()


WAYS = {
    "to_arrow": h5read.Table.to_arrow,
    "to_numpy": h5read.Table.to_numpy,
    "to_pandas": h5read.Table.to_pandas,
    "count": h5read.Table.count,
    "batches": lambda table: list(table.batches()),
    "to_dask": lambda table: table.to_dask(3).compute(scheduler="sync"),
    "write": lambda table: table.write("out.parquet"),
}


@pytest.mark.parametrize("way", WAYS.values(), ids=WAYS)
def test_a_fault_in_the_last_chunk(damaged_file, way, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = h5read.read(damaged_file, "t", where="t != 5")
    with pytest.raises(h5read.Error, match="damaged.h5: t: "):
        way(table)
    assert os.listdir() == []


def test_a_fault_crosses_the_capsule(damaged_file):
    with pytest.raises(pa.ArrowException, match="damaged.h5: t: "):
        pa.table(h5read.read(damaged_file, "t"))


def test_a_file_that_changes_type_does_not_cross_the_capsule(tmp_path):
    def write(data):
        with h5py.File(tmp_path / "a.h5", "w") as f:
            f["x"] = data

    write([1])
    table = h5read.read(tmp_path / "a.h5", "x")
    write([1.5])
    with pytest.raises(pa.ArrowException, match="a.h5: the columns have changed"):
        pa.table(table)


@pytest.mark.parametrize("signal_number, message", [
    (signal.SIGSEGV, "long.h5: reading crashed"),
    (signal.SIGKILL, "long.h5: reading was killed.* fewer threads or a lower max_memory"),
])
def test_a_crash_is_an_error(long_file, signal_number, message):
    batches = h5read.read(long_file, "t").batches()
    next(batches)
    (worker,) = children(*children())
    os.kill(worker, signal_number)
    with pytest.raises(h5read.Error, match=message):
        list(batches)


def test_a_command_that_is_told_to_stop_is_an_error(long_file):
    batches = h5read.read(long_file, "t").batches()
    next(batches)
    os.kill(*children(), signal.SIGTERM)
    with pytest.raises(h5read.Error, match="ended by signal 15"):
        list(batches)
